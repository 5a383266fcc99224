package plugin

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/keepalive"

	"github.com/sparsecone/sparsecone/backends/plugin/internal/wire"
	"github.com/sparsecone/sparsecone/core/conic"
)

// TestMain lets the test binary stand in for plugins, and for a host that dies.
func TestMain(m *testing.M) {
	if len(os.Args) != 2 || roles[os.Args[1]] == nil {
		os.Exit(m.Run())
	}
	roles[os.Args[1]]()
}

var roles = map[string]func(){
	"puppet": func() { Serve(puppet{}) },
	"chatty": func() { fmt.Println("Welcome!"); Serve(puppet{}) },
	"silent": func() { time.Sleep(time.Hour) },
	"future": func() { fmt.Println("1|2|unix|nowhere|grpc"); time.Sleep(time.Hour) },
	"quitter": func() {
		fmt.Fprintln(os.Stderr, "no licence found")
		os.Exit(3)
	},
	"bare": func() { serveBare() },
	"impatient": func() {
		serveBare(grpc.KeepaliveParams(keepalive.ServerParameters{MaxConnectionIdle: 200 * time.Millisecond}))
	},
	"rambler": func() { fmt.Print(strings.Repeat("x", 1<<20)); time.Sleep(time.Hour) },
	"host": func() {
		host := New(os.Args[0], "puppet")
		fmt.Println(host.Info().Settings)
		_, _ = conic.Solve(context.Background(), host, blank(1, 1), order(hang))
	},
}

// serveBare serves backend.proto and none of go-plugin's services, as a plugin
// in another language would. No stream of those then keeps the connection busy.
func serveBare(options ...grpc.ServerOption) {
	path := filepath.Join(os.Getenv("PLUGIN_UNIX_SOCKET_DIR"), "socket")
	listener, err := net.Listen("unix", path)
	if err != nil {
		panic(err)
	}
	server := grpc.NewServer(options...)
	wire.RegisterBackendServer(server, newServer(puppet{}))
	fmt.Printf("1|1|unix|%s|grpc\n", path)
	panic(server.Serve(listener))
}

// The process's own outputs, which a solver in C writes to whatever os.Stdout has become.
var outputs = []*os.File{os.Stdout, os.Stderr}

func host(t *testing.T, role string) *Host {
	t.Helper()
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	h := New(self, role)
	t.Cleanup(func() { _ = h.Close() })
	return h
}

// What a puppet does when it solves, as told by Settings.MaxIterations.
const (
	echo = iota
	exit
	explode
	hang
	awaitCancel
	refuse
	wrongSize
	wrongStatus
	// hangOnce makes the file named by PUPPET_MARK and hangs, or echoes if it exists.
	hangOnce
	// shout writes long lines, and a long piece of one, to both outputs, and echoes.
	shout
)

func order(act int) conic.Settings { return conic.Settings{MaxIterations: act} }

// puppet is a backend that solves nothing. It gives its process's number as its
// settings and path, and echoes c as X, b as S, and Ac as Z.
type puppet struct{ program *conic.Program }

func (puppet) Info() conic.Info {
	return conic.Info{Name: "puppet", Version: "1", Settings: strconv.Itoa(os.Getpid())}
}

func (puppet) Open(_ context.Context, p *conic.Program) (conic.Session, error) {
	if len(p.Cones.SecondOrder) > 0 {
		return nil, fmt.Errorf("%w: only linear programs, \xff", conic.ErrInvalid)
	}
	return puppet{p}, p.Validate()
}

func (b puppet) Update(u conic.Update) error { return b.program.Apply(u) }
func (puppet) Close() error                  { return nil }

func (b puppet) Solve(ctx context.Context, s conic.Settings) (*conic.Solution, error) {
	p := b.program
	solution := &conic.Solution{Status: conic.Failed, X: p.C, S: p.B, Z: make([]float64, len(p.B)), Path: b.Info().Settings, Time: 7}
	p.MulAdd(p.C, solution.Z)
	switch s.MaxIterations {
	case exit:
		fmt.Fprintln(os.Stderr, "out of string")
		os.Exit(9)
	case explode:
		panic("tangled")
	case hang:
		time.Sleep(time.Hour)
	case awaitCancel:
		<-ctx.Done()
		return nil, ctx.Err()
	case refuse:
		return nil, errors.New("not today")
	case wrongSize:
		solution.X = append(solution.X, 0)
	case wrongStatus:
		solution.Status = "splendid"
	case shout:
		for _, output := range outputs {
			fmt.Fprint(output, strings.Repeat("\n"+strings.Repeat("x", 1<<20), 3))
		}
	case hangOnce:
		if os.Mkdir(os.Getenv("PUPPET_MARK"), 0o700) == nil {
			time.Sleep(time.Hour)
		}
	}
	return solution, nil
}
