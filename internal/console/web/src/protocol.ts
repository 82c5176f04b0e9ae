// What /v1/query, with "typed": true, and /v1/status send.

export type Properties = Record<string, Value>;

export interface GraphNode {
  id: number;
  key?: string | null;
  labels: string[];
  properties: Properties;
}

export interface GraphEdge {
  id: number;
  from: number;
  to: number;
  type: string;
  properties: Properties;
}

export interface GraphPath {
  nodes: GraphNode[];
  edges: GraphEdge[];
}

export type Value =
  | null
  | boolean
  | string
  | Value[]
  | { type: "integer" | "float"; value: string }
  | { type: "bytes" | "date" | "time" | "local_time" | "date_time" | "local_date_time" | "duration"; value: string }
  | { type: "point"; value: { srid: number; x: number; y: number; z?: number } }
  | { type: "map"; value: Properties }
  | { type: "node"; value: GraphNode }
  | { type: "edge"; value: GraphEdge }
  | { type: "path"; value: GraphPath };

export interface Query {
  query: string;
  parameters?: Record<string, unknown>;
  limit?: number;
  read?: "stale";
}

export interface Step {
  operator: string;
  details?: string;
  estimated_rows?: number;
  rows?: number;
  children?: Step[];
}

export interface Answer {
  columns: string[];
  rows: Value[][];
  truncated: boolean;
  revision: number;
  counters?: Record<string, number>;
  plan?: Step;
  warnings?: { code: string; message: string }[];
}

export interface Problem {
  reason: string;
  message: string;
  outcome?: "not_committed" | "unknown" | "committed" | "partly_committed";
  line?: number;
  column?: number;
}

export interface Member {
  id: string;
  addr: string;
  role: "leader" | "follower" | "candidate" | "replica" | "unreachable";
  ready: boolean;
  term: number;
  revision: number;
  nodes: number;
  edges: number;
  checkpoint_revision: number;
}

export interface Status {
  served_by: string;
  members: Member[];
}
