// A Pico 2 that runs when told to, and notes what happens on its USB port and its pins.
'use strict';

const { attachFlash } = require('./flash.js');
const { attachController } = require('./i2c.js');
const { mendChip } = require('./shims.js');

const FUNCTION_SIO = 5; // of a pin that is a plain input or output
const quiet = () => {};

class Board {
  constructor(emulator, { image, pins, buses }) {
    this.emulator = emulator;
    this.pins = pins;
    this.buses = buses;
    this.events = [];
    this.input = Buffer.alloc(0);
    this.outside = new Map(); // the level of each pin while the MCU lets it float
    this.epoch = 0;
    this.powerUp((mcu) => mcu.loadFirmware(image));
  }

  get now() {
    return this.epoch + this.mcu.clock.nanos;
  }

  // The emulator's own reset leaves most peripherals as they were, so take a new chip.
  reset(byWatchdog) {
    const old = this.mcu;
    this.note('reset');
    this.epoch = this.now;
    this.powerUp((mcu) => {
      mcu.flash.set(old.flash);
      if (!byWatchdog) return;
      mcu.sram.set(old.sram);
      mcu.watchdog.scratchData.set(old.watchdog.scratchData);
      mcu.watchdog.reason = old.watchdog.reason;
    });
  }

  send(data) {
    this.input = Buffer.concat([this.input, data]);
    if (!this.wanted || !this.input.length) return;
    const [endpoint, size] = this.wanted;
    this.wanted = null;
    this.mcu.usbCtrl.endpointReadDone(endpoint, this.input.subarray(0, size));
    this.input = this.input.subarray(size);
  }

  pull(gpio, high) {
    this.outside.set(gpio, high);
    this.sense(gpio);
  }

  answer(value) {
    this.questions.shift()(value);
  }

  // Runs until then, or until something needs the host's attention.
  run(until) {
    const { mcu } = this;
    const { clock } = mcu;
    const [first, second] = mcu.core;
    const end = until - this.epoch;
    this.paused = this.questions.length > 0;
    while (!this.paused && clock.nanos < end) {
      const pioBusy = mcu.pio.some(busy);
      if (first.waiting && second.waiting && !pioBusy) {
        const left = end - clock.nanos;
        clock.tick(clock.nextAlarm ? Math.min(left, clock.nanosToNextAlarm) : left);
        continue;
      }
      const cycles = mcu.stepCores();
      if (pioBusy) mcu.stepThings(cycles);
      else clock.tick((cycles * 1e9) / mcu.clkSys);
    }
    if (this.bitten) this.reset(true);
  }

  powerUp(load) {
    const mcu = (this.mcu = new this.emulator.RP2350({ coreArch: 'arm' }));
    mcu.logger = { debug: quiet, info: quiet, warn: quiet, error: console.error };
    this.questions = [];
    this.wanted = null;
    this.bitten = false;
    load(mcu);
    mendChip(mcu);
    attachFlash(mcu);
    mcu.watchdog.onWatchdogTrigger = () => (this.bitten = this.paused = true);
    this.attachUsb();
    for (const gpio of this.pins) this.attachPin(gpio, false);
    for (const bus of this.buses) this.attachBus(bus);
  }

  attachUsb() {
    const serial = new this.emulator.USBCDC(this.mcu.usbCtrl);
    serial.onDeviceConnected = () => this.pause('connected');
    serial.onSerialData = (data) => this.pause('serial', Buffer.from(data).toString('base64'));
    // The emulator's own host drops input beyond 512 bytes.
    this.mcu.usbCtrl.onEndpointRead = (endpoint, size) => {
      if (endpoint === 0) return;
      this.wanted = [endpoint, size];
      this.send(Buffer.alloc(0));
    };
  }

  attachBus(bus) {
    for (const gpio of [bus.sda, bus.scl]) this.attachPin(gpio, true);
    if (bus.id === null) return;
    attachController(this.mcu, bus, (kind, values, then) => {
      this.questions.push(then);
      this.pause('i2c', bus.name, kind, values);
    });
  }

  attachPin(gpio, answered) {
    this.sense(gpio);
    this.mcu.gpio[gpio].addListener((state) => {
      this.sense(gpio);
      this.note('pin', gpio, state, this.mcu.gpio[gpio].functionSelect === FUNCTION_SIO);
      if (answered) this.paused = true;
    });
  }

  // The emulator does not feed a pad's output back to its input.
  sense(gpio) {
    const pin = this.mcu.gpio[gpio];
    pin.setInputValue(pin.outputEnable ? pin.outputValue : !!this.outside.get(gpio));
  }

  note(...event) {
    // Not rounded: at 150 MHz a pulse would come out a nanosecond longer or shorter by chance.
    this.events.push([this.now, ...event]);
  }

  pause(...event) {
    this.note(...event);
    this.paused = true;
  }
}

// A stalled state machine is woken by what it waits for, so it needs no cycles.
function busy(block) {
  return block.machinesRunning !== 0 && block.machines.some(working);
}

function working(machine) {
  return machine.enabled && (!machine.waiting || machine.remainingDelay > 0);
}

module.exports = { Board };
