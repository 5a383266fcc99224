package wire

import (
	"flag"
	"os"
	"path/filepath"
	"testing"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protodesc"
	"google.golang.org/protobuf/types/descriptorpb"

	"github.com/sparsecone/sparsecone/internal/testkit"
)

var update = flag.Bool("update", false, "write the Python plugin's descriptor")

func TestPythonPluginHasThisProtocol(t *testing.T) {
	path := filepath.Join(testkit.Root(), "python", "sparsecone", "_plugin", "backend.binpb")
	want, got := protodesc.ToFileDescriptorProto(File_backend_proto), new(descriptorpb.FileDescriptorProto)
	if data, err := proto.Marshal(want); *update && (err != nil || os.WriteFile(path, data, 0o644) != nil) {
		t.Fatalf("cannot write %s", path)
	}
	data, err := os.ReadFile(path)
	if err != nil || proto.Unmarshal(data, got) != nil || !proto.Equal(got, want) {
		t.Errorf("%s is not the descriptor of backend.proto (%v): run this test with -update", path, err)
	}
}
