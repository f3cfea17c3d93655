"""Finding plugins and building their classes from options."""

from albcore.extensions.hooks import hookimpl
from albcore.extensions.options import typed_options

__all__ = ["hookimpl", "typed_options"]
