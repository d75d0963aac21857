"""The instruction sets that the decoders can use."""

from .. import _core


def simd_target() -> str:
    """The instruction set that a new decoder would use, such as "AVX2". GR_JSCC_SIMD forces one."""
    return _core.simd_target()


def simd_targets() -> list[str]:
    """The instruction sets that this processor can run, the best first."""
    return _core.simd_targets()
