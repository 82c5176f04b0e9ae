// Package peerv1 is the generated code of the calls that members make to each other. Neighbouring
// releases must understand each other's, so fields are only ever added.
package peerv1
