// Package plugin runs a conic.Backend in another process, over gRPC and
// hashicorp/go-plugin. A crash or an endless solve there cannot take the
// caller down, and the solver's licence and symbols stay out of its binary.
//
// A plugin is an executable named sparsecone-NAME whose main calls Serve, or
// that speaks backend.proto in another language. Find locates it, and New
// makes it a backend.
package plugin

import (
	"context"

	goplugin "github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"

	"github.com/sparsecone/sparsecone/backends/plugin/internal/wire"
	"github.com/sparsecone/sparsecone/core/conic"
)

// The version changes with the package name in backend.proto.
var handshake = goplugin.HandshakeConfig{ProtocolVersion: 1, MagicCookieKey: "SPARSECONE_PLUGIN", MagicCookieValue: "backend"}

const serviceName = "backend"

// window is the flow-control window of both sides: room for several pieces,
// where gRPC's would start at 64 KiB and stall each of them.
const window = 8 << 20

// service joins the gRPC service to go-plugin. The host's has no backend.
type service struct {
	goplugin.NetRPCUnsupportedPlugin
	backend conic.Backend
}

func (s service) GRPCServer(_ *goplugin.GRPCBroker, server *grpc.Server) error {
	wire.RegisterBackendServer(server, newServer(s.backend))
	return nil
}

func (service) GRPCClient(_ context.Context, _ *goplugin.GRPCBroker, conn *grpc.ClientConn) (any, error) {
	return wire.NewBackendClient(conn), nil
}
