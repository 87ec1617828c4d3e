// The graph on its canvas: the camera, the selection, and when to paint.
//
// A full painting of a large graph takes many frames. So it is made off screen, a
// slice in each frame, while the last one is shown shifted and scaled to the camera.

import { make } from "./dom.js";
import { paintGraph, paintSelection } from "./paint.js";

/** @import { Line, Picture } from "./api.js" */
/** @import { Scene } from "./paint.js" */
/** @typedef {{x: number, y: number, scale: number}} Camera The point in the middle, and pixels to a unit. */
/** @typedef {{pen: CanvasRenderingContext2D, camera: Camera, scene: Scene, steps: Generator<void, void>}} Painting */

const sliceMilliseconds = 7;
const padding = 56;

/**
 * @param {HTMLCanvasElement} canvas
 * @param {CanvasRenderingContext2DSettings} [settings]
 */
function penOf(canvas, settings) {
  const pen = canvas.getContext("2d", settings);
  if (!pen) throw new Error("This browser cannot draw on a canvas.");
  return pen;
}

export class GraphView {
  #canvas;
  /** @type {Picture | undefined} */
  #picture;
  /** @type {Camera} */
  #camera = { x: 0, y: 0, scale: 1 };
  #fitScale = 1;
  #steered = false;
  /** @type {Painting | undefined} */
  #finished;
  /** @type {Painting | undefined} */
  #underWay;
  /** @type {CanvasRenderingContext2D | undefined} */
  #sparePen;
  #stale = false;
  #frameRequested = false;
  /** @type {{index: number, edges: Line[]} | undefined} */
  #selection;

  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    this.#canvas = canvas;
    new ResizeObserver(() => (this.#steered ? this.#repaint() : this.fit())).observe(canvas);
  }

  /**
   * @param {Picture} picture
   * @param {boolean} keepCamera If the user has moved it.
   */
  show(picture, keepCamera) {
    this.#picture = picture;
    this.#selection = this.#underWay = undefined;
    if (keepCamera && this.#steered) this.#repaint();
    else this.fit();
  }

  fit() {
    let [left, right, bottom, top] = [Infinity, -Infinity, Infinity, -Infinity];
    for (const { x, y } of this.#picture?.nodes ?? []) {
      [left, right, bottom, top] = [Math.min(left, x), Math.max(right, x), Math.min(bottom, y), Math.max(top, y)];
    }
    const room = (/** @type {number} */ pixels) => Math.max(1, pixels - 2 * padding);
    const scale = Math.min(room(this.#canvas.clientWidth) / (right - left), room(this.#canvas.clientHeight) / (top - bottom));
    this.#fitScale = scale > 0 && scale < Infinity ? scale : 1;
    this.#camera = { x: (left + right) / 2 || 0, y: (bottom + top) / 2 || 0, scale: this.#fitScale };
    this.#steered = false;
    this.#repaint();
  }

  /**
   * @param {number} dx
   * @param {number} dy
   */
  pan(dx, dy) {
    const { x, y, scale } = this.#camera;
    this.#steer({ x: x - dx / scale, y: y + dy / scale, scale });
  }

  /**
   * Zooms about a pixel, which stays where it is.
   * @param {number} factor
   * @param {number} left
   * @param {number} top
   */
  zoom(factor, left, top) {
    const { x, y, scale } = this.#camera;
    const next = Math.min(this.#fitScale * 2000, Math.max(this.#fitScale / 4, scale * factor));
    const shift = 1 / scale - 1 / next;
    this.#steer({ x: x + (left - this.#canvas.clientWidth / 2) * shift, y: y - (top - this.#canvas.clientHeight / 2) * shift, scale: next });
  }

  /**
   * @param {string} node Any other text clears the selection.
   * @param {boolean} centre
   */
  select(node, centre) {
    const { nodes = [], edges = [] } = this.#picture ?? {};
    const index = nodes.findIndex((n) => n.node === node);
    this.#selection = index < 0 ? undefined : { index, edges: edges.filter((e) => e.source === index || e.target === index) };
    if (centre && index >= 0) {
      const close = this.#fitScale * Math.max(1, Math.sqrt(nodes.length) / 25);
      this.#steer({ x: nodes[index].x, y: nodes[index].y, scale: Math.max(close, this.#camera.scale) });
    }
    this.#requestFrame();
  }

  /**
   * @param {number} left
   * @param {number} top
   */
  nodeAt(left, top) {
    const scene = this.#scene();
    let [nearest, least] = [-1, 5];
    scene?.discs.forEach(({ x, y, r }, i) => {
      const gap = Math.max(0, Math.hypot(x - left, y - top) - r);
      if (gap < least) [nearest, least] = [i, gap];
    });
    return scene?.picture.nodes[nearest];
  }

  /** @param {Camera} camera */
  #steer(camera) {
    this.#camera = camera;
    this.#steered = true;
    this.#repaint();
  }

  /** @returns {Scene | undefined} */
  #scene() {
    if (!this.#picture) return undefined;
    const { clientWidth: width, clientHeight: height } = this.#canvas;
    const { x, y, scale } = this.#camera;
    const spacing = Math.sqrt(((width * height) / this.#picture.nodes.length) * (scale / this.#fitScale));
    // The more nodes are large, the less each may grow.
    const crowding = this.#picture.nodes.reduce((sum, n) => sum + n.size * n.size, 0) / this.#picture.nodes.length;
    const [least, growth] = [Math.min(5, Math.max(1.1, spacing / 12)), Math.min(15, spacing / 8 / Math.sqrt(crowding))];
    const discs = this.#picture.nodes.map((n) => ({
      x: width / 2 + (n.x - x) * scale, y: height / 2 - (n.y - y) * scale, r: least + growth * n.size,
    }));
    return { picture: this.#picture, discs, width, height };
  }

  #repaint() {
    this.#stale = true;
    this.#canvas.ariaBusy = "true";
    this.#requestFrame();
  }

  #requestFrame() {
    if (this.#frameRequested) return;
    this.#frameRequested = true;
    requestAnimationFrame(() => {
      this.#frameRequested = false;
      const scene = this.#scene();
      if (!scene || scene.width * scene.height === 0) return;
      this.#advance(scene);
      this.#present(scene);
      if (this.#stale || this.#underWay) this.#requestFrame();
      else this.#canvas.ariaBusy = "false";
    });
  }

  /** @param {Scene} scene */
  #advance(scene) {
    if (this.#stale && !this.#underWay) {
      const pen = blank(this.#sparePen ?? penOf(make("canvas", ""), { willReadFrequently: true }), scene);
      this.#underWay = { pen, camera: this.#camera, scene, steps: paintGraph(pen, scene) };
      this.#stale = false;
    }
    for (const deadline = performance.now() + sliceMilliseconds; this.#underWay && performance.now() < deadline; ) {
      const { pen, steps } = this.#underWay;
      if (steps.next().done) [this.#sparePen, this.#finished, this.#underWay] = [this.#finished?.pen, this.#underWay, undefined];
      pen.getImageData(0, 0, 1, 1); // A canvas defers its work. Reading makes it count against this slice.
    }
  }

  /** @param {Scene} scene */
  #present(scene) {
    const pen = blank(penOf(this.#canvas), scene);
    if (!this.#finished) return;
    const { camera: then, scene: painted } = this.#finished;
    const now = this.#camera;
    const [width, height] = [(painted.width * now.scale) / then.scale, (painted.height * now.scale) / then.scale];
    const left = (scene.width - width) / 2 + (then.x - now.x) * now.scale;
    const top = (scene.height - height) / 2 - (then.y - now.y) * now.scale;
    pen.imageSmoothingEnabled = false;
    pen.drawImage(this.#finished.pen.canvas, left, top, width, height);
    if (this.#selection) paintSelection(pen, scene, this.#selection.index, this.#selection.edges);
  }
}

/**
 * Clears a canvas, and gives it the scene's size in device pixels.
 * @param {CanvasRenderingContext2D} pen
 * @param {Scene} scene
 */
function blank(pen, scene) {
  const [width, height] = [Math.round(scene.width * devicePixelRatio), Math.round(scene.height * devicePixelRatio)];
  if (pen.canvas.width !== width || pen.canvas.height !== height) Object.assign(pen.canvas, { width, height });
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.globalAlpha = 1;
  pen.clearRect(0, 0, scene.width, scene.height);
  return pen;
}
