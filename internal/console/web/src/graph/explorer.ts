import { problemOf, type Connection } from "../connection";
import { el, fill, iconButton } from "../dom";
import type { Palette } from "../palette";
import type { Answer, GraphNode } from "../protocol";
import { count, digits, shorten } from "../text";
import type { Theme } from "../theme";
import { elementsOf, integer, type Elements } from "../values";
import { Canvas, isNode, type Item } from "./canvas";
import { caption } from "./caption";
import { edgeDetails, nodeDetails, overview } from "./inspector";

const maxNodes = 300;
const maxEdges = 1_000;
const neighboursPerExpansion = 25;

export interface Surroundings {
  connection: Connection;
  theme: Theme;
  palette: Palette;
}

export function fitsDrawing({ nodes, edges }: Elements): boolean {
  return nodes.size <= maxNodes && edges.size <= maxEdges;
}

/** The graph view of one result, which grows as nodes are expanded. */
export class Explorer {
  readonly #note = el("p", { class: "note", role: "status" });
  readonly #stage = el("div", { class: "stage" }, this.#note);
  readonly #inspector = el("aside", { class: "inspector", "aria-label": "Details", "aria-live": "polite" });
  readonly element = el("div", { class: "explorer" }, this.#stage, this.#inspector);
  readonly #drawn: Elements = { nodes: new Map(), edges: new Map() };
  readonly #life = new AbortController();
  #canvas: Canvas | undefined;
  #chosen: Item | undefined;
  #expanding = false;

  constructor(private readonly surroundings: Surroundings) {}

  /** Draws a result. The element must be in the document. */
  async start(result: Elements): Promise<void> {
    const { theme, palette } = this.surroundings;
    const events = { choose: (item: Item | undefined) => this.#inspect(item), expand: (node: GraphNode) => void this.#expand(node) };
    const canvas = new Canvas(this.#stage, theme, palette, events, this.#life.signal);
    this.#canvas = canvas;
    const tools = [
      iconButton("plus", "Zoom in", () => canvas.zoom(1.25)),
      iconButton("minus", "Zoom out", () => canvas.zoom(0.8)),
      iconButton("fit", "Fit the graph", () => canvas.fit()),
    ];
    this.#stage.append(el("div", { class: "tools" }, ...tools));

    this.#draw(result);
    const { nodes, edges } = this.#drawn;
    if (nodes.size < result.nodes.size || edges.size < result.edges.size) {
      this.#say(`Drawing ${digits(nodes.size)} of ${count(result.nodes.size, "node")} and ${digits(edges.size)} of ${count(result.edges.size, "edge")}. The table has them all.`);
    } else if (!edges.size && nodes.size > 1) {
      await this.#reporting(() => this.#connect());
    }
  }

  destroy(): void {
    this.#life.abort();
  }

  async #connect(): Promise<void> {
    const ids = [...this.#drawn.nodes.keys()].filter(isStored);
    const { rows, truncated } = await this.#read("MATCH (a)-[r]->(b) WHERE id(a) IN $ids AND id(b) IN $ids RETURN r", { ids }, maxEdges);
    if (!rows.length) return;
    this.#draw(elementsOf(rows));
    this.#say(`The result has only nodes. ${truncated ? `The first ${digits(maxEdges)} edges` : "The edges"} between them are drawn too.`);
  }

  async #expand(node: GraphNode): Promise<void> {
    if (this.#expanding || !isStored(node.id)) return;
    const { nodes, edges } = this.#drawn;
    const full = `A drawing holds at most ${digits(maxNodes)} nodes and ${digits(maxEdges)} edges. Run a narrower query to go on.`;
    if (nodes.size >= maxNodes || edges.size >= maxEdges) return this.#say(full);
    this.#expanding = true;
    await this.#reporting(async () => {
      const { id } = node;
      const known = [...nodes.keys()].filter(isStored);
      const [fresh, degree] = await Promise.all([
        this.#read("MATCH (n)--(m) WHERE id(n) = $id AND NOT id(m) IN $known RETURN DISTINCT m", { id, known }, neighboursPerExpansion),
        this.#read("MATCH (n)-[r]-() WHERE id(n) = $id RETURN count(r)", { id }, 1),
      ]);
      const found = elementsOf(fresh.rows);
      const ends = [...known, ...found.nodes.keys()];
      const links = await this.#read("MATCH (n)-[r]-(m) WHERE id(n) = $id AND id(m) IN $ends RETURN r", { id, ends }, maxEdges);
      this.#draw(elementsOf(links.rows, found), node);

      const shown = [...edges.values()].filter(({ from, to }) => from === id || to === id).length;
      const total = integer(degree.rows[0]?.[0]);
      const name = shorten(caption(node), 40);
      if (shown >= total) this.#say(total ? `Every edge of ${name} is drawn.` : `${name} has no edges.`);
      else this.#say(`Drawing ${digits(shown)} of the ${digits(total)} edges of ${name}. Expand it again for more.`);
    });
    this.#expanding = false;
  }

  /** Adds what is new and within the limits. */
  #draw(found: Elements, around?: GraphNode): void {
    const drawn = this.#drawn;
    const nodes = [...found.nodes.values()].filter(({ id }) => !drawn.nodes.has(id)).slice(0, maxNodes - drawn.nodes.size);
    for (const node of nodes) drawn.nodes.set(node.id, node);
    const edges = [...found.edges.values()]
      .filter(({ id, from, to }) => !drawn.edges.has(id) && drawn.nodes.has(from) && drawn.nodes.has(to))
      .slice(0, maxEdges - drawn.edges.size);
    for (const edge of edges) drawn.edges.set(edge.id, edge);
    if (nodes.length || edges.length) this.#canvas?.add(nodes, edges, around);
    if (!this.#chosen) this.#inspect(undefined);
  }

  #inspect(item: Item | undefined): void {
    const { palette } = this.surroundings;
    this.#chosen = item;
    if (!item) fill(this.#inspector, ...overview(this.#drawn, palette));
    else if (isNode(item)) fill(this.#inspector, ...nodeDetails(item, palette, isStored(item.id) ? () => void this.#expand(item) : undefined));
    else fill(this.#inspector, ...edgeDetails(item, this.#drawn));
  }

  #read(query: string, parameters: Record<string, unknown>, limit: number): Promise<Answer> {
    return this.surroundings.connection.read({ query, parameters, limit }, this.#life.signal);
  }

  async #reporting(work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      this.#say(`The edges could not be read: ${problemOf(error).message}`);
    }
  }

  #say(text: string): void {
    this.#note.textContent = text;
  }
}

/** The nodes that stand for labels in a picture of the schema have negative ids, and are in no graph. */
function isStored(id: number): boolean {
  return id >= 0;
}
