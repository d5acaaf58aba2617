"""What sampling one flood gives."""

from dataclasses import dataclass

from damrisk.findings import Finding
from damrisk.records import DepthPreview, Hydraulics


@dataclass(frozen=True)
class FloodSample:
    hydraulics: Hydraulics
    preview: DepthPreview | None
    # By the study's key for the raster. They lack their place, which may change between runs.
    findings: tuple[tuple[str, Finding], ...] = ()
