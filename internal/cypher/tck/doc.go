// Package tck holds, as tests, the runner of the openCypher Technology Compatibility Kit.
//
// Each scenario runs twice: with its fixture in the delta, and checkpointed into the base.
// The environment variable TCK selects the feature files whose paths contain it.
//
// Every scenario must pass, unless docs/cypher.md lists it in a table headed "Scenarios that fail";
// then it must fail. A row's first cell is like "Match1 [3]", or "Match1 [3] #2" for one example of an
// outline, and its last is the reason.
package tck
