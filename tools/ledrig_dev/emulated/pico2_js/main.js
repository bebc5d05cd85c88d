// Serves pico2.py on stdin and stdout: a line of orders in, a line of time and events out.
'use strict';

const readline = require('node:readline');

const { Board } = require('./board.js');
const { mendInstructions } = require('./shims.js');

const [folder, settings] = process.argv.slice(2);
const emulator = require(folder + '/dist/cjs/index.js');
mendInstructions(folder);
const board = new Board(emulator, JSON.parse(settings));

const ORDERS = {
  answer: (value) => board.answer(value),
  dump: (start, size) => {
    board.note('flash', Buffer.from(board.mcu.flash.buffer, start, size).toString('base64'));
  },
  load: (start, data) => board.mcu.flash.set(Buffer.from(data, 'base64'), start),
  pull: (gpio, high) => board.pull(gpio, high),
  reset: () => board.reset(false),
  run: (until) => board.run(until),
  send: (data) => board.send(Buffer.from(data, 'base64')),
};

readline.createInterface({ input: process.stdin }).on('line', (line) => {
  for (const [name, ...values] of JSON.parse(line)) ORDERS[name](...values);
  process.stdout.write(JSON.stringify([board.now, board.events.splice(0)]) + '\n');
});
