"""The page's controls, found as a screen reader would find them."""


def slider(page, name):
    return page.get_by_role("slider", name=name, exact=True)


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def switch(page, name):
    role = "checkbox" if name in ("all", "front") else "switch"
    return page.get_by_role(role, name=f"{name} on or off")


def card(page, name):
    return page.get_by_role("article", name=f"{name} light", exact=True)


def currents(page, name):
    return card(page, name).locator(".ma")


def move_to(page, name, part):
    box = slider(page, name).bounding_box()
    page.mouse.move(box["x"] + 1 + (box["width"] - 2) * part, box["y"] + box["height"] / 2)
