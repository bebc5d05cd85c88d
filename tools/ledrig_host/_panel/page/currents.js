// Sums and figures of current, which is in mA throughout.

export const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

const isSmall = (ma) => ma > 0 && ma < 0.9995;

// These give a figure and its unit. A total keeps its one decimal, so that it does not jitter.
export const inUnits = (ma) =>
  isSmall(ma) ? [Number((ma * 1000).toPrecision(3)), "µA"] : [Number(ma.toFixed(ma < 100 ? 2 : 1)), "mA"];

export const totalInUnits = (ma) => (isSmall(ma) ? inUnits(ma) : [ma.toFixed(1), "mA"]);

export const formatMa = (ma) => inUnits(ma).join("\u00a0");

export const limitedText = (askedMa, givenMa) => `Limited: ${formatMa(askedMa)} asked, ${formatMa(givenMa)} given`;
