// Banned turns and barriers, once the zoom leaves room for them.

// Either is room enough. A map that splits its streets finely has a short typical one.
const LEAST_SPAN_FOR_SIGNS = 40; // pixels of a typical street
const LEAST_PIXELS_PER_METRE = 0.8;
const EQUATOR = 40075017; // metres
const SIGN_RADIUS = 9;
// Each arrow is drawn for a driver who heads along the x axis.
const ARROWS = {
  "left turn": [[-4.5, 2], [1.5, 2], [1.5, -4.5]],
  "right turn": [[-4.5, -2], [1.5, -2], [1.5, 4.5]],
  "driving straight on": [[-5, 0], [5, 0]],
  "U-turn": [[-4, 2.5], [3, 2.5], [3, -2.5], [-4, -2.5]],
};

function drawSigns(pen, plan, camera) {
  const { world } = plan, metres = world && (world.unit * EQUATOR) / Math.cosh(Math.PI * (1 - 2 * world.top));
  const hasRoom = plan.typicalSpan * camera.scale >= LEAST_SPAN_FOR_SIGNS;
  const isNear = hasRoom || (world && camera.scale / metres >= LEAST_PIXELS_PER_METRE), view = camera.view();
  const inView = (arc) => isNear && plan.touches(arc >> 1, view);
  const onScreen = (arc) => plan.line(arc).map((point) => camera.toScreen(point));
  const bans = plan.bans.filter(([arc]) => inView(arc)), barriers = plan.barriers.filter(([arc]) => inView(arc));
  byId("ban-key").hidden = !bans.length;
  byId("barrier-key").hidden = !barriers.length;
  const signsOn = new Map(); // by arc
  for (const arcs of bans) signsOn.set(arcs[0], new Set(signsOn.get(arcs[0])).add(moveOf(plan, arcs)));
  for (const [arc, moves] of signsOn) {
    const { tip, heading } = partOf(onScreen(arc), 1);
    // They stand in a row before the junction, on the driver's right.
    [...moves].forEach((move, rank) => turned(pen, tip, heading, () => drawBan(pen, move, rank)));
  }
  for (const [arc] of barriers) {
    const { tip, heading } = partOf(onScreen(arc), 0);
    turned(pen, tip, heading, () => {
      Object.assign(pen, { fillStyle: WARNING, strokeStyle: "white", lineWidth: 3 });
      pen.strokeRect(-3, -8, 6, 16);
      pen.fillRect(-3, -8, 6, 16);
    });
  }
}

function drawBan(pen, move, rank) {
  pen.translate(-(2.2 + 2.3 * rank) * SIGN_RADIUS, 1.6 * SIGN_RADIUS);
  pen.beginPath();
  pen.arc(0, 0, SIGN_RADIUS, 0, 2 * Math.PI);
  Object.assign(pen, { fillStyle: "white", strokeStyle: WARNING, lineWidth: 2 }).fill();
  pen.stroke();
  pen.beginPath();
  const corner = 0.7 * SIGN_RADIUS, side = move === "left turn" ? 1 : -1; // the bar crosses the arrow
  trace(pen, [[corner, side * corner], [-corner, -side * corner]]);
  Object.assign(pen, { lineWidth: 1.2 }).stroke();
  const { tip, heading } = partOf(ARROWS[move], 1);
  pen.beginPath();
  trace(pen, ARROWS[move]);
  turned(pen, tip, heading, () => trace(pen, [[-2.5, -2.2], [0, 0], [-2.5, 2.2]]));
  Object.assign(pen, { strokeStyle: INK, lineWidth: 1.5 }).stroke();
}

/** What a ban forbids, from its first arc to its last. */
function moveOf(plan, arcs) {
  const turn = partOf(plan.line(arcs.at(-1)), 0).heading - partOf(plan.line(arcs[0]), 1).heading;
  const degrees = (Math.atan2(Math.sin(turn), Math.cos(turn)) * 180) / Math.PI; // y points down
  if (Math.abs(degrees) > 150) return "U-turn";
  return Math.abs(degrees) < 25 ? "driving straight on" : degrees < 0 ? "left turn" : "right turn";
}

function describeSigns(plan, street) {
  const bans = plan.bans.filter(([arc]) => arc >> 1 === street), { ends } = plan.streets;
  const barriers = plan.barriers.filter(([arc]) => ends.slice(2 * street, 2 * street + 2).includes(ends[arc]));
  return [
    ...bans.map((arcs) => `No ${moveOf(plan, arcs)} onto ${plan.streetName(arcs.at(-1) >> 1)}`),
    ...barriers.map(([, kind]) => `Barrier: ${kind}`),
  ];
}
