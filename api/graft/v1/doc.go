// Package graftv1 is the gRPC API, as generated from the .proto files beside it. Package client
// adds routing and safe retries. Later releases add fields, enum values and calls, and remove none.
package graftv1
