// Mends what rp2350js 2.0.1 gets wrong about the chip.
'use strict';

const path = require('node:path');

// The SDK moves pins with MCRR to the GPIO coprocessor (hardware/gpio_coproc.h).
// The emulator ignores that instruction.
function mendGpioCoprocessor(folder) {
  const coprocessor = require(path.join(folder, 'dist/cjs/cortex-m33/coprocessor.js'));
  const original = coprocessor.coprocessorExecute;
  const [PUT, SET, CLEAR] = [0, 2, 3]; // and 1 is XOR
  const SIO_OFFSETS = [0x00, 0x18, 0x08, 0x10];

  coprocessor.coprocessorExecute = (core, first, second) => {
    if ((first & 0xfff0) !== 0xec40 || second & 0x0f00) return original(core, first, second);
    const [a, b] = [core.regs.r[second >> 12], core.regs.r[first & 15]];
    const opcode = (second >> 4) & 15;
    const write = (action, bank, value) => {
      const register = (second & 4 ? 0x30 : 0x10) + SIO_OFFSETS[action] + 4 * bank;
      if (bank < 2) core.chip.sio.writeUint32(register, value, core.coreIndex);
    };
    if (opcode < 4) {
      write(opcode, 0, a);
      write(opcode, 1, b);
    } else if (opcode >= 8) {
      write(opcode & 3, b, a);
    } else if ((opcode & 3) === PUT) {
      write(b ? SET : CLEAR, a >>> 5, 1 << (a & 31));
    } else if (b) {
      write(opcode & 3, a >>> 5, 1 << (a & 31));
    }
    return 1;
  };
}

// The emulator lacks VRINTR, which round() uses. MicroPython leaves the FPU rounding to even.
function addRounding(folder) {
  const fpu = require(path.join(folder, 'dist/cjs/cortex-m33/execute-fpu.js'));
  const original = fpu.fpuExecute;
  fpu.fpuExecute = (core, first, second) => {
    const vrintr = (first & 0xffbf) === 0xeeb6 && (second & 0x0fd0) === 0x0a40;
    const toNearest = ((core.regs.fpscr >> 22) & 3) === 0;
    if (!(vrintr && toNearest)) return original(core, first, second);
    const value = core.regs.s[((second & 15) << 1) | ((second >> 5) & 1)];
    const tie = Math.abs(value % 1) === 0.5;
    const rounded = tie ? 2 * Math.round(value / 2) : Math.round(value);
    core.regs.s[((second >> 12) << 1) | ((first >> 6) & 1)] = rounded;
    return 1;
  };
}

// The emulator's VLDR and VSTR move only one word of a double register. The compiler uses them
// for 64-bit integers too, and the SDK then fails to cancel an alarm, which stops every Timer.
function moveWholeDoubles(folder) {
  const fpu = require(path.join(folder, 'dist/cjs/cortex-m33/execute-fpu.js'));
  const original = fpu.fpuExecute;
  const [LOAD, UP, PC] = [1 << 4, 1 << 7, 15];
  fpu.fpuExecute = (core, first, second) => {
    const double = (first & 0xff60) === 0xed00 && (second & 0x0f00) === 0x0b00;
    if (!double) return original(core, first, second);
    const words = new Uint32Array(core.regs.s.buffer, 8 * (second >> 12), 2);
    const base = (first & 15) === PC ? core.regs.pc & ~3 : core.regs.r[first & 15];
    const start = base + (first & UP ? 4 : -4) * (second & 0xff);
    for (const word of [0, 1]) {
      const address = (start + 4 * word) >>> 0;
      if (first & LOAD) words[word] = core.chip.readUint32(address);
      else core.chip.writeUint32(address, words[word]);
    }
    return 3;
  };
}

// The emulator stays at 125 MHz whatever the firmware asks of the PLL.
function followPll(mcu) {
  const PRIM = 0x0c; // the SDK writes the post dividers last
  const pll = mcu.peripherals[0x40050];
  after(pll, 'writeUint32', (offset) => {
    if (offset !== PRIM) return;
    mcu.clkSys = pll.foutpostdiv;
    for (const slice of mcu.pwm.channels) slice.timer.frequency = mcu.clkSys;
  });
}

// In the emulator, a write to a slice's divider also starts its counter.
function keepStoppedSlicesStopped(mcu) {
  for (const slice of mcu.pwm.channels) after(slice, 'writeRegister', () => slice.updateEnable());
}

// The emulator inverts a PWM only from its next edge. The datasheet buffers only CC and TOP.
function invertAtOnce(mcu) {
  const [A_INV, B_INV] = [1 << 2, 1 << 3];
  for (const slice of mcu.pwm.channels) {
    let before = slice.csr;
    const plain = (gpio, invert) => !!((mcu.pwm.gpioValue >> gpio) & 1) !== !!(before & invert);
    after(slice, 'writeRegister', () => {
      if ((before ^ slice.csr) & A_INV) slice.setA(plain(slice.pinA1, A_INV));
      if ((before ^ slice.csr) & B_INV) slice.setB(plain(slice.pinB1, B_INV));
      before = slice.csr;
    });
  }
}

// A soft reset restarts core 1 through the PSM, and waits to hear from its boot ROM.
// The emulator has no such register.
function letPsmResetCore1(mcu) {
  const [FRCE_OFF, PROC1] = [0x04, 1 << 24];
  const psm = mcu.peripherals[0x40018];
  const [first, second] = mcu.core;
  const read = psm.readUint32.bind(psm);
  let off = 0;
  psm.readUint32 = (offset) => (offset === FRCE_OFF ? off : read(offset));
  after(psm, 'writeUint32', (offset, value) => {
    if (offset !== FRCE_OFF) return;
    if (off & ~value & PROC1) {
      second.ppb().vtor = 0;
      second.reset();
      second.cycles = first.cycles;
    }
    off = value;
  });
}

function after(object, method, action) {
  const original = object[method].bind(object);
  object[method] = (...values) => {
    original(...values);
    action(...values);
  };
}

function mendInstructions(folder) {
  mendGpioCoprocessor(folder);
  addRounding(folder);
  moveWholeDoubles(folder);
}

function mendChip(mcu) {
  followPll(mcu);
  letPsmResetCore1(mcu);
  keepStoppedSlicesStopped(mcu);
  invertAtOnce(mcu);
  mcu.watchdog.timer.frequency = 1e6; // the emulator counts twice a tick, as only an RP2040 does
}

module.exports = { mendChip, mendInstructions };
