"""Methods that a plugin's author expects to be called, in places where nothing would call them."""

import inspect

from albcore.errors import notify
from albcore.model.rules.base import Constraint, Layout, Objective, Plugin, defines
from albcore.model.rules.blame import fault_in
from albcore.model.rules.validation import measures_of

_METHODS = ("rules", "paces", "model", "check", "goal", "value")


def require_methods_in_place(plugin: Plugin) -> None:
    """A constraint or an objective may have a helper of such a name, so there it only gets a notice."""
    kind = next(each for each in (Constraint, Layout, Objective) if isinstance(plugin, each))
    for name in _METHODS:
        if not hasattr(kind, name) and _has_method(plugin, name):
            if kind is Layout:
                raise fault_in(plugin, f"defines {name}, which no layout has. Move it to an albcore.Constraint.")
            notify(f"{plugin.use} defines {name}, which albcore never calls on an albcore.{kind.__name__}.")
    if isinstance(plugin, Objective) and defines(plugin, "goal"):
        if defines(plugin, "model"):
            notify(f"{plugin.use} defines both goal and model, and only its goal counts.")
    elif inspect.isgeneratorfunction(getattr(plugin, "model", None)):
        raise fault_in(plugin, "yields from its model, which then never runs. Pass each constraint to model.cp.add.")


def require_no_methods(plugin: Plugin, said: object) -> None:
    """Engines read a word's fields, so a subclass cannot add to its meaning."""
    for word in (said, *measures_of(said)):
        if name := next((each for each in _METHODS if _has_method(word, each)), None):
            raise fault_in(
                plugin,
                f"gave a {type(word).__name__} with a method {name}, which is never called on a word of the "
                "vocabulary. Define model and check on the albcore.Constraint itself.",
            )


def _has_method(owner: object, name: str) -> bool:
    return inspect.isfunction(getattr(type(owner), name, None))
