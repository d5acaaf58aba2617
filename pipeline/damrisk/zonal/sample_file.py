"""A sample as the bytes of a NumPy archive: plain arrays and JSON, nothing that can run."""

import io
import json
from dataclasses import astuple, fields

import numpy as np

from damrisk.findings import Finding
from damrisk.records import DepthPreview, Hydraulics
from damrisk.zonal.sample import FloodSample


def pack(sample: FloodSample, name: str) -> bytes:
    """Keep only the shapes and pixels that are not plain dry. It is quicker than compressing."""
    columns = np.array(list(sample.hydraulics.arrays().values()))
    special = (sample.hydraulics.wet_share > 0) | (sample.hydraulics.outside_share > 0)
    arrays = {"special": special, "values": columns[:, special]}
    arrays["dry"] = columns[:, [np.argmin(special)]]
    about: dict[str, object] = {
        "name": name,
        "findings": [(role, *astuple(finding)) for role, finding in sample.findings],
    }
    if preview := sample.preview:
        wet = ~np.isnan(preview.depth_m)
        arrays |= {"wet": np.packbits(wet), "depth_m": preview.depth_m[wet]}
        about["preview"] = (wet.shape, preview.bounds, preview.crs_wkt)
    arrays["about"] = np.frombuffer(json.dumps(about).encode(), np.uint8)
    packed = io.BytesIO()
    np.savez(packed, **arrays)  # type: ignore[arg-type]
    return packed.getvalue()


def unpack(packed: bytes, name: str) -> FloodSample | None:
    """None if the bytes are damaged, which the archive's own checksums show, or another's."""
    try:
        with np.load(io.BytesIO(packed), allow_pickle=False) as archive:
            about = json.loads(archive["about"].tobytes())
            special = archive["special"]
            columns = np.repeat(archive["dry"], len(special), axis=1)
            columns[:, special] = archive["values"]
            preview = None
            if "preview" in about:
                shape, bounds, crs_wkt = about["preview"]
                depth_m = np.full(shape, np.nan, np.float32)
                wet = np.unpackbits(archive["wet"], count=depth_m.size).astype(bool)
                depth_m[wet.reshape(shape)] = archive["depth_m"]
                preview = DepthPreview(depth_m, tuple(bounds), crs_wkt)
        names = [column.name for column in fields(Hydraulics)]
        hydraulics = Hydraulics(**dict(zip(names, columns, strict=True)))
        findings = tuple((role, Finding(*parts)) for role, *parts in about["findings"])
        return FloodSample(hydraulics, preview, findings) if about["name"] == name else None
    except Exception:  # zipfile and NumPy raise many kinds, and all mean the same here
        return None
