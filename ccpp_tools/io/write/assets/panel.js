// The figures and the directions beside the map. Names enter the page as text, never as HTML.

const LINES_PER_BLOCK = 50;
const MOST_LISTED_OPEN = 12; // streets that were left out; more would push the directions out of sight

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

function swatch({ colour }) {
  const dot = element("span", "swatch");
  dot.style.background = colour;
  return dot;
}

function showFigures(plan) {
  byId("subtitle").textContent = plan.subtitle;
  for (const [label, value, remark] of plan.facts) {
    const parts = [element("dt", "", label), element("dd", "value", value), element("dd", "remark", remark)];
    byId("facts").append(element("div", "", ...parts));
  }
  byId("curve-title").textContent = plan.priorities ? "Streets served, weighted by priority" : "Streets served";
  byId("classes").hidden = !plan.classes.length;
  for (const cells of plan.classes) {
    byId("classes").lastElementChild.append(element("tr", "", ...cells.map((cell) => element("td", "", cell))));
  }
}

/** `onChoice` gets the streets of an entry. */
function showLeftOut({ leftOut }, onChoice) {
  byId("left-out").hidden = !leftOut;
  if (!leftOut) return;
  const [title, groups] = leftOut;
  byId("left-out").firstElementChild.textContent = title;
  for (const [reason, entries] of groups) {
    const items = entries.map(([text, streets]) => {
      const item = element(streets.length ? "button" : "span", "", text);
      item.onclick = () => onChoice(streets);
      return element("li", "", item);
    });
    byId("left-out").append(element("p", "remark", `${reason}:`), element("ul", "", ...items));
  }
  byId("left-out").open = groups.flatMap(([, entries]) => entries).length <= MOST_LISTED_OPEN;
  addEventListener("beforeprint", () => (byId("left-out").open = true));
}

class Directions {
  /** `onChoice` gets a vehicle, or null for all. `onLine` gets a line's first step and its stop. */
  constructor(plan, state, onChoice, onLine) {
    Object.assign(this, { plan, state });
    this.sheets = plan.vehicles.map((vehicle) => this.addSheet(vehicle, onLine));
    this.buttons = (plan.vehicles.length > 1 ? [null, ...plan.vehicles] : []).map((vehicle) => {
      const button = element("button", "", ...(vehicle ? [swatch(vehicle), vehicle.number] : ["All"]));
      button.setAttribute("aria-label", vehicle ? `Vehicle ${vehicle.number}` : "All vehicles");
      button.onclick = () => onChoice(vehicle);
      byId("choices").append(button);
      return { vehicle, button };
    });
    this.refresh();
  }

  addSheet(vehicle, onLine) {
    const row = (kind, cells) => {
      const spans = ["clock", "action", "distance", "text"].map((name, at) => element("span", name, cells[at]));
      return element("div", `line ${kind}`, ...spans);
    };
    const section = element(
      "section",
      "sheet",
      element("h2", "", ...(this.plan.isFleet ? [swatch(vehicle)] : []), vehicle.title),
      element("p", "remark", vehicle.summary.replace(/(\d| h) /g, "$1\u00a0")),
      element("p", "remark", vehicle.start),
      row("heading", vehicle.columns),
    );
    const longest = vehicle.lines.reduce((most, [clock]) => Math.max(most, clock.length), 5);
    section.style.setProperty("--clock", `${0.64 * longest}em`);
    const rows = vehicle.lines.map((line) => {
      const [, action, , , first, stop] = line, made = row(action, line);
      made.onclick = () => onLine(vehicle, vehicle.first + first, vehicle.first + stop);
      return made;
    });
    for (let first = 0; first < rows.length; first += LINES_PER_BLOCK) {
      section.append(element("div", "block", ...rows.slice(first, first + LINES_PER_BLOCK)));
    }
    if (this.plan.attribution) section.append(element("p", "remark", this.plan.attribution));
    byId("sheets").append(section);
    return { vehicle, section, rows, firsts: vehicle.lines.map((line) => vehicle.first + line[4]) };
  }

  refresh() {
    for (const { vehicle, section } of this.sheets) section.hidden = !this.state.shows(vehicle);
    for (const { vehicle, button } of this.buttons) button.setAttribute("aria-pressed", vehicle === this.state.only);
  }

  /** Highlight the line that each vehicle is on. */
  timeChanged() {
    for (const sheet of this.sheets) {
      const { step, share } = this.plan.whereabouts(sheet.vehicle, this.state.time);
      const current = sheet.rows[countUpTo(sheet.firsts, share < 1 ? step : step + 1) - 1];
      if (current === sheet.current) continue;
      sheet.current?.classList.remove("current");
      current.classList.add("current");
      sheet.current = current;
    }
  }
}
