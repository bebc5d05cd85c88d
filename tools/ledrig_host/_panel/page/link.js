// The connection to the server. One action is under way at a time, and of those that wait
// only the newest of a kind is kept, so a drag never queues up.

const RETRY_MS = 500;
const SILENCE_MS = 5000; // the server sends a view every second, even if nothing has changed

export class Link {
  #socket;
  #waiting = new Map();
  #underWay = null;
  #lastId = 0;
  #listener;
  #seen; // the server's time in its last view
  #watchdog;

  constructor(listener) {
    this.#listener = listener;
    this.#connect();
  }

  // Resolves to the answer. It never does if the action is replaced, or the connection is lost.
  send(verb, target, details = {}) {
    const kind = `${verb} ${target}`;
    this.#waiting.delete(kind); // it goes to the back, behind what was asked for meanwhile
    return new Promise((resolve) => {
      this.#waiting.set(kind, { verb, target, ...details, resolve });
      this.#sendNext();
    });
  }

  // Whether the views so far are older than such an action of the user's.
  isAhead(target, ...verbs) {
    const unanswered = [this.#underWay, ...this.#waiting.values()];
    return unanswered.some((action) => action?.target === target && verbs.includes(action.verb));
  }

  #connect() {
    this.#socket = new WebSocket(`ws://${location.host}/ws`);
    this.#socket.onmessage = (event) => this.#receive(JSON.parse(event.data));
    this.#socket.onclose = () => {
      this.#lose(true);
      setTimeout(() => this.#connect(), RETRY_MS);
    };
  }

  #lose(closed) {
    clearTimeout(this.#watchdog);
    this.#forgetActions();
    this.#listener.onLost(closed);
  }

  #receive(view) {
    clearTimeout(this.#watchdog);
    this.#watchdog = setTimeout(() => this.#lose(false), SILENCE_MS);
    this.#seen = view.time;
    const answer = view.answers.find(({ id }) => id === this.#underWay?.id);
    if (answer) {
      this.#listener.onAnswer(this.#underWay, answer);
      this.#underWay.resolve(answer);
      this.#underWay = null;
    }
    if (view.problem) this.#forgetActions();
    this.#sendNext();
    this.#listener.onView(view);
  }

  #sendNext() {
    if (this.#underWay || !this.#waiting.size || this.#socket.readyState !== WebSocket.OPEN) return;
    const [[kind, action]] = this.#waiting;
    this.#waiting.delete(kind);
    this.#underWay = { id: ++this.#lastId, seen: this.#seen, ...action };
    this.#socket.send(JSON.stringify(this.#underWay));
  }

  #forgetActions() {
    this.#waiting.clear();
    this.#underWay = null;
  }
}
