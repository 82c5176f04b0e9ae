import type { StylesheetJson } from "cytoscape";
import type { Theme } from "../theme";

export function stylesheet(theme: Theme): StylesheetJson {
  const surface = theme.colour("--surface");
  const accent = theme.colour("--accent");
  const font = getComputedStyle(document.body).fontFamily;
  return [
    {
      selector: "node",
      style: {
        width: "data(size)",
        height: "data(size)",
        "background-color": "data(colour)",
        "border-width": 2,
        "border-color": surface,
        label: "data(caption)",
        color: theme.colour("--text"),
        "font-family": font,
        "font-size": "mapData(size, 26, 46, 13, 18)",
        "min-zoomed-font-size": 6,
        "text-events": "yes",
        "text-valign": "bottom",
        "text-margin-y": 4,
        "text-outline-color": surface,
        "text-outline-width": 2.5,
        "overlay-opacity": 0,
      },
    },
    {
      selector: "edge",
      style: {
        width: 1.25,
        "curve-style": "bezier",
        "control-point-step-size": 22,
        "line-color": theme.colour("--edge"),
        "target-arrow-color": theme.colour("--edge"),
        "target-arrow-shape": "triangle",
        "arrow-scale": 0.85,
        color: theme.colour("--muted"),
        "font-family": font,
        "font-size": 10,
        "min-zoomed-font-size": 6,
        "text-rotation": "autorotate",
        "text-outline-color": surface,
        "text-outline-width": 3,
        "overlay-opacity": 0,
      },
    },
    { selector: "edge.crowded", style: { width: 1, "line-opacity": 0.5, "arrow-scale": 0.6, "curve-style": "straight" } },
    { selector: "edge:loop", style: { "curve-style": "bezier", "control-point-step-size": 48 } },
    { selector: "edge.named, edge.chosen", style: { label: "data(caption)" } },
    { selector: "edge.near", style: { "line-color": accent, "target-arrow-color": accent, "line-opacity": 0.8, "z-index": 1 } },
    { selector: "edge.chosen", style: { width: 2.5 } },
    { selector: "node.chosen", style: { "outline-width": 3, "outline-color": accent, "font-weight": "bold" } },
    { selector: ".far", style: { opacity: 0.35 } },
  ];
}
