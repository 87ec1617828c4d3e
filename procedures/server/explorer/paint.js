// Paints a picture on a canvas.

/** @import { Line, Picture } from "./api.js" */
/** @typedef {{x: number, y: number, r: number}} Disc A node's place on the screen. */
/** @typedef {{picture: Picture, discs: Disc[], width: number, height: number}} Scene */

const ink = "#1c2433";
const accent = "#e11d2e";
const arrowsUpTo = 400;
const labelsAtMost = 30;
const labelGap = 8;
const labelLength = 28;
const stepsAtOnce = 400;

/**
 * Paints edges and then nodes, pausing often so that the caller can keep the page responsive.
 * @param {CanvasRenderingContext2D} pen
 * @param {Scene} scene
 * @returns {Generator<void, void>}
 */
export function* paintGraph(pen, scene) {
  const { picture, discs, width, height } = scene;
  pen.fillStyle = "#fff";
  pen.fillRect(0, 0, width, height);
  const edges = picture.edges.filter((e) => {
    const [a, b] = [discs[e.source], discs[e.target]];
    return Math.max(a.x, b.x) > 0 && Math.min(a.x, b.x) < width && Math.max(a.y, b.y) > 0 && Math.min(a.y, b.y) < height;
  });
  const opacity = Math.min(0.5, Math.max(0.08, 16 / Math.sqrt(edges.length), (0.25 * discs.length) / picture.edges.length));
  const arrows = picture.directed && edges.length <= arrowsUpTo;
  let steps = 0;
  for (const e of [...edges.filter((line) => !line.marked), ...edges.filter((line) => line.marked)]) {
    const size = e.size ?? 0;
    pen.globalAlpha = e.marked ? 1 : opacity + (1 - opacity) * size;
    pen.strokeStyle = pen.fillStyle = e.marked ? accent : "#667085";
    // A line of one device pixel is many times quicker to draw than a wider one.
    pen.lineWidth = e.marked ? 3.5 : (size > 0.02 ? 1 + 5 * size : 1 / devicePixelRatio);
    paintEdge(pen, discs[e.source], discs[e.target], arrows);
    if (++steps % stepsAtOnce === 0) yield;
  }
  pen.globalAlpha = 1;
  for (let i = discs.length - 1; i >= 0; i--) {
    if (isVisible(discs[i], scene)) paintNode(pen, scene, i);
    if (++steps % stepsAtOnce === 0) yield;
  }
  paintLabels(pen, scene);
}

/**
 * Picks out a node, with its edges and neighbours.
 * @param {CanvasRenderingContext2D} pen
 * @param {Scene} scene
 * @param {number} node
 * @param {Line[]} edges
 */
export function paintSelection(pen, scene, node, edges) {
  const { picture, discs } = scene;
  pen.fillStyle = "#fff8";
  pen.fillRect(0, 0, scene.width, scene.height);
  pen.strokeStyle = pen.fillStyle = "#1c2433a0";
  pen.lineWidth = 1 / devicePixelRatio;
  for (const e of edges) paintEdge(pen, discs[e.source], discs[e.target], picture.directed && edges.length <= arrowsUpTo);
  for (const e of edges) paintNode(pen, scene, e.source === node ? e.target : e.source);
  fillDisc(pen, discs[node], 4, ink);
  paintNode(pen, scene, node);
  paintName(pen, nameOf(scene, node), discs[node].x, discs[node].y - discs[node].r - labelGap);
}

/**
 * @param {Disc} disc
 * @param {Scene} scene
 */
function isVisible({ x, y, r }, { width, height }) {
  return x > -r && y > -r && x < width + r && y < height + r;
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Disc} from
 * @param {Disc} to
 * @param {boolean} arrow
 */
function paintEdge(pen, from, to, arrow) {
  pen.beginPath();
  pen.moveTo(from.x, from.y);
  pen.lineTo(to.x, to.y);
  pen.stroke();
  if (!arrow) return;
  const back = Math.atan2(from.y - to.y, from.x - to.x);
  const [x, y, length] = [to.x + to.r * Math.cos(back), to.y + to.r * Math.sin(back), 8 + 2 * pen.lineWidth];
  pen.beginPath();
  pen.moveTo(x, y);
  for (const angle of [back - 0.35, back + 0.35]) pen.lineTo(x + length * Math.cos(angle), y + length * Math.sin(angle));
  pen.fill();
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Disc} disc
 * @param {number} rim
 * @param {string} color
 */
function fillDisc(pen, { x, y, r }, rim, color) {
  pen.fillStyle = color;
  pen.beginPath();
  pen.arc(x, y, r + rim, 0, 2 * Math.PI);
  pen.fill();
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Scene} scene
 * @param {number} i
 */
function paintNode(pen, { picture, discs }, i) {
  if (picture.nodes[i].marked) fillDisc(pen, discs[i], Math.min(4, 1 + discs[i].r), accent);
  if (discs[i].r > 3) fillDisc(pen, discs[i], 1, "#fff");
  fillDisc(pen, discs[i], 0, picture.nodes[i].color);
}

/**
 * @param {Scene} scene
 * @param {number} i
 */
function nameOf({ picture }, i) {
  const letters = [...(picture.nodes[i].label ?? picture.nodes[i].node)];
  return letters.slice(0, labelLength).join("") + (letters.length > labelLength ? "…" : "");
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {string} name
 * @param {number} x
 * @param {number} y
 */
function paintName(pen, name, x, y) {
  Object.assign(pen, { font: "12px system-ui, sans-serif", textAlign: "center", lineJoin: "round", lineWidth: 3, strokeStyle: "#fff", fillStyle: ink });
  pen.strokeText(name, x, y);
  pen.fillText(name, x, y);
}

/**
 * Names the top nodes in sight, so that zooming in names more.
 * @param {CanvasRenderingContext2D} pen
 * @param {Scene} scene
 */
function paintLabels(pen, scene) {
  /** @type {{x: number, y: number, half: number}[]} */
  const taken = [];
  pen.font = "12px system-ui, sans-serif";
  for (const [i, disc] of [...scene.discs.entries()].filter(([, d]) => isVisible(d, scene)).slice(0, labelsAtMost)) {
    const name = nameOf(scene, i);
    const box = { x: disc.x, y: disc.y - disc.r - labelGap, half: pen.measureText(name).width / 2 + 2 };
    if (taken.some((other) => Math.abs(other.x - box.x) < other.half + box.half && Math.abs(other.y - box.y) < 14)) continue;
    taken.push(box);
    paintName(pen, name, box.x, box.y);
  }
}
