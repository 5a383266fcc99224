// Package wire is the plugin protocol in Go: the messages and the service of
// backend.proto, and their conversions to and from package conic.
package wire

// Regenerating needs protoc, protoc-gen-go and protoc-gen-go-grpc. Building does not.
//go:generate protoc -I../.. --go_out=. --go_opt=paths=source_relative --go-grpc_out=. --go-grpc_opt=paths=source_relative backend.proto
