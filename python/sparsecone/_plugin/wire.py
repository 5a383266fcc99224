"""The messages of backends/plugin/backend.proto. backend.binpb is its descriptor, which any protobuf can load."""

from importlib import resources
from typing import Any

from google.protobuf import descriptor_pool, message_factory

_FILE = descriptor_pool.DescriptorPool().AddSerializedFile(
    resources.files(__package__).joinpath("backend.binpb").read_bytes()
)
SERVICE: str = _FILE.services_by_name["Backend"].full_name


def _message(name: str) -> Any:
    return message_factory.GetMessageClass(_FILE.message_types_by_name[name])


InfoReply, Request, Reply, Program, Update = map(_message, ["InfoReply", "Request", "Reply", "Program", "Update"])
