// Package tck holds, as tests, the runner of the openCypher Technology Compatibility Kit.
//
// Each scenario runs twice: with its fixture in the delta, and checkpointed into the base.
// The environment variable TCK selects the feature files whose paths contain it.
//
// A scenario may fail only if the table under "Scenarios that fail" in docs/cypher.md lists it, and
// then it must. A row's first cell is like "Match1 [3]", or "Match1 [3] #2" for one example of an
// outline, and its last is the reason.
package tck
