import cytoscape, { type Core, type Position } from "cytoscape";
import { el } from "../dom";
import type { Palette } from "../palette";
import type { GraphEdge, GraphNode } from "../protocol";
import { shorten } from "../text";
import type { Theme } from "../theme";
import { caption } from "./caption";
import { arrange, fit } from "./layout";
import { stylesheet } from "./style";

const maxNamedEdges = 24;
const crowdedEdges = 150;

export type Item = GraphNode | GraphEdge;

export function isNode(item: Item): item is GraphNode {
  return "labels" in item;
}

export interface CanvasEvents {
  choose(item: Item | undefined): void;
  expand(node: GraphNode): void;
}

/** Draws nodes and edges, and turns the pointer and keys into choices. */
export class Canvas {
  readonly element = el("div", {
    class: "canvas",
    tabindex: "0",
    role: "application",
    "aria-label": "Graph. Arrow keys choose a node, and Enter expands it.",
  });
  readonly #cy: Core;
  #chosen: Item | undefined;
  #awaitsFit = false;

  /** The canvas goes into parent, which must be in the document. It lasts until signal aborts. */
  constructor(
    parent: HTMLElement,
    theme: Theme,
    private readonly palette: Palette,
    private readonly events: CanvasEvents,
    signal: AbortSignal,
  ) {
    parent.prepend(this.element);
    const cy = cytoscape({ container: this.element, style: stylesheet(theme), minZoom: 0.05, maxZoom: 3, autounselectify: true, boxSelectionEnabled: false });
    this.#cy = cy;
    cy.on("tap", ({ target }) => this.choose(target === cy ? undefined : target.scratch("item")));
    cy.on("mouseover mouseout", "*", ({ type }) => this.element.classList.toggle("pointing", type === "mouseover"));
    // The browser's event follows the system's setting for a double click, and Cytoscape's does not.
    this.element.addEventListener("dblclick", () => this.#expandChosen());
    this.element.addEventListener("keydown", (event) => this.#press(event));
    theme.addEventListener("change", () => cy.style(stylesheet(theme)), { signal });
    const sizes = new ResizeObserver(() => this.#awaitsFit && this.fit());
    sizes.observe(this.element);
    signal.addEventListener("abort", () => {
      sizes.disconnect();
      cy.destroy();
    });
  }

  /** Adds what is not drawn yet, around a node if one is given. Each edge needs its ends. */
  add(nodes: GraphNode[], edges: GraphEdge[], around?: GraphNode): void {
    const cy = this.#cy;
    const centre = around ? cy.$id(idOf(around)).position() : { x: 0, y: 0 };
    const onRing = (i: number): Position => {
      const angle = 1 + (2 * Math.PI * i) / nodes.length;
      return { x: centre.x + 110 * Math.cos(angle), y: centre.y + 110 * Math.sin(angle) };
    };
    cy.batch(() => {
      cy.add(nodes.map((node, i) => ({ data: this.#nodeData(node), scratch: { item: node }, position: onRing(i) })));
      cy.add(edges.map((edge) => ({ data: { id: idOf(edge), source: `n${edge.from}`, target: `n${edge.to}`, caption: shorten(edge.type, 24) }, scratch: { item: edge } })));
      for (const node of cy.nodes()) node.data("size", Math.min(46, 22 + 4 * Math.sqrt(node.neighborhood("node").length)));
      cy.edges().toggleClass("crowded", cy.edges().length > crowdedEdges);
    });
    arrange(cy, !around);
    this.fit();
    this.#highlight();
  }

  choose(item: Item | undefined): void {
    this.#chosen = item;
    this.#highlight();
    this.events.choose(item);
  }

  zoom(factor: number): void {
    const cy = this.#cy;
    cy.zoom({ level: cy.zoom() * factor, renderedPosition: { x: cy.width() / 2, y: cy.height() / 2 } });
  }

  /** A hidden canvas has no size, so it is fitted once it is shown. */
  fit(): void {
    this.#awaitsFit = !this.element.clientWidth;
    if (!this.#awaitsFit) fit(this.#cy.resize());
  }

  #nodeData(node: GraphNode) {
    return { id: idOf(node), caption: shorten(caption(node), 22), colour: this.palette.colour(node.labels[0]), size: 0 };
  }

  #highlight(): void {
    const cy = this.#cy;
    cy.batch(() => {
      cy.elements().removeClass("chosen near far named");
      let edges = cy.edges();
      if (this.#chosen) {
        const chosen = cy.$id(idOf(this.#chosen)).addClass("chosen");
        const near = (isNode(this.#chosen) ? chosen.closedNeighborhood() : chosen.union(chosen.connectedNodes())).addClass("near");
        cy.elements().difference(near).addClass("far");
        edges = near.edges();
      }
      if (edges.length <= maxNamedEdges) edges.addClass("named");
    });
  }

  #expandChosen(): void {
    if (this.#chosen && isNode(this.#chosen)) this.events.expand(this.#chosen);
  }

  #step(by: number): void {
    const nodes = this.#cy.nodes().toArray();
    const at = nodes.findIndex((node) => node.scratch("item") === this.#chosen);
    const next = nodes.at(at < 0 ? Math.min(by, 0) : (at + by) % nodes.length);
    if (!next) return;
    const { x, y } = next.renderedPosition();
    if (x < 0 || y < 0 || x > this.#cy.width() || y > this.#cy.height()) this.#cy.center(next);
    this.choose(next.scratch("item"));
  }

  #press(event: KeyboardEvent): void {
    const actions: Record<string, () => void> = {
      ArrowRight: () => this.#step(1),
      ArrowDown: () => this.#step(1),
      ArrowLeft: () => this.#step(-1),
      ArrowUp: () => this.#step(-1),
      Enter: () => this.#expandChosen(),
      Escape: () => this.choose(undefined),
      "+": () => this.zoom(1.25),
      "-": () => this.zoom(0.8),
      "0": () => this.fit(),
    };
    const action = actions[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }
}

function idOf(item: Item): string {
  return `${isNode(item) ? "n" : "e"}${item.id}`;
}
