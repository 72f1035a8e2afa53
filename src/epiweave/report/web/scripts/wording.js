// The catalogue's messages and formats, by the rules of `epiweave.catalogue.formats`.

const { messages, notices, nouns, months, symbols, direction } = study.wording;
d3.formatDefaultLocale({ thousands: symbols[","], decimal: symbols["."], grouping: [3] });
d3.timeFormatDefaultLocale({
  ...{ dateTime: "", date: "", time: "", periods: [], days: [], shortDays: [] },
  months: months.wide,
  shortMonths: months.abbreviated,
});

const label = (text) => (Object.hasOwn(messages, text) ? messages[text] : text);
const tell = (code, values) => tr(notices[code], values);
function tr(message, values) {
  const fill = (_, name, form) => keptInOrder(`${written(values[name], form)}`);
  return label(message).replace(/\{(\w+)(?::([^}]*))?\}/g, fill);
}

function keptInOrder(text) {
  if (direction === "ltr" || /[\u0590-\u08ff\u200f]/.test(text)) return text;
  return /\p{L}|[-+−]\d/u.test(text) ? `\u200f\u200e${text}\u200e\u200f` : text;
}

function written(value, form) {
  if (value == null) return "–";
  if (form in nouns) {
    const count = Math.round(value);
    return nouns[form][count < 100 ? count : 100 + (count % 100)].replace("{count}", whole(count));
  }
  if (form in FORMATS) return FORMATS[form](value);
  // Python's "g" drops the zeros at the end.
  return form ? d3.format(form.replace("g", "~g"))(value) : value;
}

function points(share, rounded) {
  if (share > 0 && rounded === 0) return "<1%";
  return share < 1 - 1e-9 && rounded === 100 ? ">99%" : `${rounded}%`;
}
function partsOf(day) {
  const at = new Date(day);
  return { day: at.getUTCDate(), month: months.wide[at.getUTCMonth()], year: at.getUTCFullYear() };
}
const FORMATS = {
  whole: (value) => d3.format(",d")(Math.round(value)),
  percent: (share) => points(share, Math.round(100 * share + 1e-9)),
  percent_down: (share) => points(share, Math.floor(100 * share + 1e-9)),
  day: (day) => tr("{day} {month} {year}", partsOf(day)),
  month: (day) => tr("{month} {year}", partsOf(day)),
  label,
  lower: (text) => label(text).toLowerCase(),
};
const whole = (value) => written(value, "whole");
const percent = (share) => written(share, "percent");
const decimal = (value) => written(value, ",.3~r");
const between = (low, high) => (low === high ? whole(low) : `${whole(low)}–${whole(high)}`);

/** The last day of the time step with this date. */
function endOf(day) {
  if (study.step !== "month") return d3.utcDay.offset(new Date(day), study.daysToEnd);
  return d3.utcDay.offset(d3.utcMonth.offset(new Date(day)), -1);
}
/** Where a chart draws that step: at the day that names it, which for a month is its first. */
const drawnAt = (day) => (study.step === "month" ? new Date(day) : endOf(day));
/** The one name of the step that is drawn there or, given a longer `unit`, of that period. */
const stepAt = (end, unit = study.step) => tell(`step_${unit}`, { end });
const countsTo = (day) => tell("counts_to", { end: endOf(day) });
