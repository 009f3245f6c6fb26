"""The few headers of an Advanced Simple Profile stream that global motion compensation needs.

A VOP is a picture. Bits are held as text, and the fields have the standard's names.
"""

from dataclasses import dataclass, field
from fractions import Fraction

from refmodel.chip.gmc import FINEST, MACROBLOCK, MAX_POINTS, Trajectory, coded_size
from refmodel.fixed.homography import Size
from refmodel.video.tags import UNSPECIFIED, Tags

_VIDEO_OBJECT, _LAYER, _SEQUENCE, _VISUAL_OBJECT, _VOP = 0x00, 0x20, 0xB0, 0xB5, 0xB6
_ADVANCED_SIMPLE, _AT_LEVEL_5 = 17, 0xF5
_MARKER, _INTRA, _SPRITE = "1", "00", "11"
_IDENTIFIER = "1" + "0101" + "001"  # present; the version that has this profile; the highest priority
_LAST_COLOUR_CODE = 8  # up to here, H.273's numbers are the standard's
_FINEST_TICK = 65535


def _start_code(code: int) -> bytes:
    return bytes([0, 0, 1, code])


def _number(value: int, bits: int) -> str:
    return f"{value:0{bits}b}" if bits else ""


def _unit(code: int, *fields: str) -> bytes:
    """A start code and its fields, stuffed to a whole byte with a 0 and then 1s."""
    bits = "".join(fields) + "0"
    bits += "1" * (-len(bits) % 8)
    return _start_code(code) + int(bits, 2).to_bytes(len(bits) // 8)


def _warping_mv_code(value: int) -> str:
    length = abs(value).bit_length()
    dmv_length = "00" if not length else _number(length + 1, 3) if length < 6 else "1" * (length - 3) + "0"
    return dmv_length + _number(value if value > 0 else value + (1 << length) - 1, length) + _MARKER


def _aspect_ratio_info(aspect: Fraction | None) -> str:
    if not aspect or aspect == 1:
        return "0001"
    terms = max(min(aspect, 1 / aspect), Fraction(1, 255)).limit_denominator(255).as_integer_ratio()
    return "1111" + "".join(_number(term, 8) for term in sorted(terms, reverse=aspect > 1))


@dataclass(frozen=True)
class Layer:
    """What every picture of a stream shares."""

    size: Size
    rate: Fraction = Fraction(30)
    points: int = MAX_POINTS
    accuracy: int = FINEST
    full_range: bool = False
    tags: Tags = field(default_factory=Tags)

    @property
    def _period(self) -> Fraction:
        """A frame's ticks, over the ticks in a second."""
        return max(1 / self.rate, Fraction(1, _FINEST_TICK)).limit_denominator(_FINEST_TICK)

    @property
    def _tick_bits(self) -> int:
        return max((self._period.denominator - 1).bit_length(), 1)

    def _visual_object(self) -> bytes:
        colours = (self.tags.primaries, self.tags.transfer, self.tags.matrix)
        return _unit(
            _VISUAL_OBJECT,
            _IDENTIFIER,
            "0001",  # visual_object_type: video
            "1" + "101" + _number(self.full_range, 1),  # video_signal_type, an unspecified video_format, video_range
            "1",  # colour_description
            *(_number(code if 0 < code <= _LAST_COLOUR_CODE else UNSPECIFIED, 8) for code in colours),
        )

    def _video_object_layer(self) -> bytes:
        ticks, second = self._period.as_integer_ratio()
        return _unit(
            _LAYER,
            "0" + _number(_ADVANCED_SIMPLE, 8),  # random_accessible_vol, video_object_type_indication
            _IDENTIFIER,
            _aspect_ratio_info(self.tags.pixel_aspect),
            "1" + "01" + "1" + "0",  # vol_control_parameters: 4:2:0, low_delay, no vbv_parameters
            "00",  # video_object_layer_shape: rectangular
            _MARKER + _number(second, 16) + _MARKER,  # vop_time_increment_resolution
            "1" + _number(ticks, self._tick_bits) if ticks < second else "0",  # fixed_vop_rate
            *(_MARKER + _number(side, 13) for side in self.size),
            _MARKER + "0" + "1",  # interlaced, obmc_disable
            "10" + _number(self.points, 6) + _number(self.accuracy, 2),  # sprite_enable: GMC
            "0000",  # sprite_brightness_change, not_8_bit, quant_type, quarter_sample
            "11",  # complexity_estimation_disable, resync_marker_disable
            "0000",  # data_partitioned, newpred_enable, reduced_resolution_vop_enable, scalability
        )

    def headers(self) -> bytes:
        sequence = _start_code(_SEQUENCE) + bytes([_AT_LEVEL_5])
        return sequence + self._visual_object() + _start_code(_VIDEO_OBJECT) + self._video_object_layer()

    def _timing(self, number: int) -> str:
        """modulo_time_base, vop_time_increment and vop_coded."""
        ticks, second = self._period.as_integer_ratio()
        new_seconds = number * ticks // second - max(number - 1, 0) * ticks // second
        return "1" * new_seconds + "0" + _MARKER + _number(number * ticks % second, self._tick_bits) + _MARKER + "1"

    def intra_vop(self, number: int, texture: str) -> bytes:
        """`texture` is all that follows vop_coded."""
        return _unit(_VOP, _INTRA, self._timing(number), texture)

    def texture_of(self, stream: bytes) -> str:
        """The reverse, for a stream of this layer's rate whose only picture is intra."""
        vop = stream.partition(_start_code(_VOP))[2]
        bits = _number(int.from_bytes(vop), 8 * len(vop))
        return bits[len(_INTRA + self._timing(0)) : bits.rindex("0")]

    def skipped_vop(self, number: int, trajectory: Trajectory, rounding_control: int = 0) -> bytes:
        """An S-VOP with no macroblock coded, which decodes to exactly its prediction."""
        width, height = coded_size(self.size)
        return _unit(
            _VOP,
            _SPRITE,
            self._timing(number),
            _number(rounding_control, 1) + "000",  # vop_rounding_type, intra_dc_vlc_thr
            *(_warping_mv_code(value) for point in trajectory for value in point),
            _number(1, 5) + _number(1, 3),  # vop_quant and vop_fcode_forward, which nothing uses
            "1" * (width * height // MACROBLOCK**2),  # not_coded
        )
