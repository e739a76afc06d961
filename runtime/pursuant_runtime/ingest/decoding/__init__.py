"""From records as people write them to typed events and facts."""

from pursuant_runtime.ingest.decoding.decoder import Decoder
from pursuant_runtime.ingest.decoding.options import ReadOptions, Renaming

__all__ = ["Decoder", "ReadOptions", "Renaming"]
