"""What Home Assistant would see. It finds every topic of an entity by discovery."""

import json
import socket
import threading

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from ledrig_dev.mqtt_bench.mosquitto import HOST
from mqtt.waiting import PATIENCE_S, until


class Home:
    def __init__(self, broker, login=None, ca=None, prefix="homeassistant"):
        self._prefix = prefix
        self.latest, self.history = {}, []
        self._client = client = Client(CallbackAPIVersion.VERSION2, reconnect_on_failure=False)
        if login:
            client.username_pw_set(*login)
        if ca:
            client.tls_set(ca)
        subscribed = threading.Event()
        client.on_message = self._heard
        client.on_subscribe = lambda *_: subscribed.set()
        client.connect(HOST, broker.port)
        client.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
        client.subscribe("#")
        client.loop_start()
        assert subscribed.wait(PATIENCE_S)

    def close(self):
        self._client.disconnect()
        self._client.loop_stop()

    def publish(self, topic, payload, retain=False):
        text = payload if isinstance(payload, str | bytes) else json.dumps(payload)
        self._client.publish(topic, text, retain=retain)

    def payloads(self, topic):
        return [payload for heard, payload in self.history if heard == topic]

    def configs(self, component="", device=None):
        found = [
            json.loads(payload)
            for topic, payload in self.latest.copy().items()
            if topic.startswith(f"{self._prefix}/{component}") and topic.endswith("/config")
        ]
        return [config for config in found if device in (None, config["device"]["name"])]

    def entity(self, component, name, device=None):
        """Once it is available."""

        def find():
            entities = [Entity(self, config) for config in self.configs(component, device)]
            return [each for each in entities if each.config["name"] == name and each.available()]

        (entity,) = until(find, lambda: self.latest)
        return entity

    def light(self, name, device=None):
        return self.entity("light", name, device)

    def _heard(self, _client, _data, message):
        payload = message.payload.decode(errors="replace")
        self.history.append((message.topic, payload))
        if payload:
            self.latest[message.topic] = payload
        else:
            self.latest.pop(message.topic, None)


class Entity:
    def __init__(self, home, config):
        self.home, self.config = home, config

    def available(self):
        topics = [each["topic"] for each in self.config["availability"]]
        assert len(topics) == 1 or self.config["availability_mode"] == "all"
        return all(self.home.latest.get(topic) == "online" for topic in topics)

    def send(self, payload, retain=False):
        self.home.publish(self.config["command_topic"], payload, retain)

    def on(self, **fields):
        self.send({"state": "ON", **fields})

    def off(self, **fields):
        self.send({"state": "OFF", **fields})

    def text(self):
        return self.home.latest.get(self.config["state_topic"])

    def states(self):
        return [json.loads(text) for text in self.home.payloads(self.config["state_topic"])]

    def becomes(self, **fields):
        until(lambda: fields.items() <= json.loads(self.text()).items(), self.text)


def rgb(red, green, blue):
    return {"r": red, "g": green, "b": blue}
