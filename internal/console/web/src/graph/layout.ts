import cytoscape, { type Core, type NodeCollection } from "cytoscape";
import fcose, { type FcoseLayoutOptions } from "cytoscape-fcose";

cytoscape.use(fcose);

const padding = 44;
const gap = 36;
const maxFittedZoom = 1.25;
// The page waits for the layout, and a larger graph looks no better for the slower one.
const maxPolishedNodes = 100;

/** Lays the whole graph out: afresh, or from where the nodes are, so that they can be found again. */
export function arrange(cy: Core, afresh: boolean): void {
  // Many edges pull a graph into a knot, so each is made longer and weaker.
  const density = Math.max(1, cy.edges().length / cy.nodes().length / 2);
  const options: FcoseLayoutOptions = {
    name: "fcose",
    quality: cy.nodes().length > maxPolishedNodes ? "default" : "proof",
    randomize: afresh,
    animate: false,
    fit: false,
    nodeDimensionsIncludeLabels: true,
    idealEdgeLength: (edge) => 55 * Math.sqrt(density) + Math.min(90, 1.5 * Math.max(edge.source().degree(), edge.target().degree())),
    edgeElasticity: 0.45 / density,
    nodeRepulsion: 9_000,
    numIter: 1_000,
  };
  cy.layout(options).run();
  const parts = cy.elements().components().map((part) => part.nodes());
  if (afresh) parts.forEach(turnLengthwise);
  pack(parts);
}

/** Turns a graph so that its long axis lies along the screen's, which lets it be drawn larger. */
function turnLengthwise(nodes: NodeCollection): void {
  const points = nodes.map((node) => node.position());
  const mean = (of: (point: { x: number; y: number }) => number) => points.reduce((sum, point) => sum + of(point), 0) / points.length;
  const [midX, midY] = [mean(({ x }) => x), mean(({ y }) => y)];
  const angle = Math.atan2(2 * mean(({ x, y }) => (x - midX) * (y - midY)), mean(({ x, y }) => (x - midX) ** 2 - (y - midY) ** 2)) / 2;
  const [sin, cos] = [Math.sin(angle), Math.cos(angle)];
  nodes.positions((node) => {
    const { x, y } = node.position();
    return { x: x * cos + y * sin, y: y * cos - x * sin };
  });
}

/** Sets unconnected parts in columns, tallest first. The forces alone leave wide gaps between them. */
function pack(parts: NodeCollection[]): void {
  const boxed = parts.map((part) => ({ part, box: part.boundingBox() })).sort((a, b) => Math.round(b.box.h - a.box.h));
  const area = boxed.reduce((sum, { box }) => sum + (box.w + gap) * (box.h + gap), 0);
  const height = Math.max(boxed[0]?.box.h ?? 0, Math.sqrt(area / 1.5));
  let [left, right, top] = [0, 0, 0];
  for (const { part, box } of boxed) {
    if (top + box.h > height) [left, top] = [right + gap, 0];
    part.shift({ x: left - box.x1, y: top - box.y1 });
    top += box.h + gap;
    right = Math.max(right, left + box.w);
  }
}

export function fit(cy: Core): void {
  cy.fit(undefined, padding);
  if (cy.zoom() > maxFittedZoom) cy.zoom(maxFittedZoom).center();
}
