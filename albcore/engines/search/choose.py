"""The search that suits a problem whose objective is a sum of totals."""

from albcore.engines.board import Board
from albcore.engines.groups import Groups
from albcore.engines.search.equipping import Equipping
from albcore.engines.search.filling import Filling
from albcore.engines.search.kernels.layout import NO_CUTOFF
from albcore.engines.search.shop import Shop, Stance
from albcore.engines.search.totals import Context, TotalSearch


def total_searches(board: Board, groups: Groups, context: Context, limit: int = NO_CUTOFF) -> list[TotalSearch]:
    """One search, or three where options trade one measure for another: two for plans and one for a bound."""
    first = total_search(board, groups, context, limit)
    others: tuple[Stance, ...] = () if first.shop.is_exact else ("hasty", "optimistic")
    return [first, *(total_search(board, groups, context, limit, stance) for stance in others)]


def total_search(board: Board, groups: Groups, context: Context, limit: int, stance: Stance = "thrifty") -> TotalSearch:
    shop = Shop(board.problem, groups, stance)
    return (Equipping if shop.sole_kit is None else Filling)(board, shop, context, limit)
