"""The built-in process models. They use the public interface only, as a user's model would."""

from collections.abc import Callable

from frontwise._problems.control import ControlProblem
from frontwise._problems.models import fermentation, heating, protein, reactors, rocket, tumor

_FACTORIES: tuple[Callable[..., ControlProblem], ...] = (
    fermentation.lysine,
    fermentation.park_ramirez,
    heating.home_heating,
    protein.protein_lee_ramirez,
    protein.protein_tholudur,
    reactors.catalyst_mixing,
    reactors.semibatch_reactor,
    rocket.rocket_ascent,
    tumor.tumor_iii,
    tumor.tumor_iv,
    tumor.tumor_v,
)
MODELS: dict[str, Callable[..., ControlProblem]] = {
    factory.__name__: factory for factory in _FACTORIES
}
