// Package promises has the tests that hold the code to docs/compatibility.md and to the
// order of its layers. What is in testdata/ is only ever added to.
package promises
