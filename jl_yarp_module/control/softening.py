"""A law's feedback, taken ahead in time, which bounds the gain of the loop."""

from .compiled import Matrix, Vector, kernel, solve, times


@kernel
def softened(
    torque: Vector, K: Vector, D: Vector, M: Matrix, de: Vector, ddq_d: Vector, load: Vector, L: float, h: float
) -> Vector:
    """The law's `torque`, with its error e replaced by e + L ė + h² ë, and ė by ė + L ë.

    K and D are the law's stiffness and damping. ë depends on the torque itself, so it is solved for:

        (M + L D + h² K) ë = τ_law − L K ė − load − M q̈_d
        τ = τ_law − L K ė − (L D + h² K) ë

    At rest ė = ë = 0, so the torque, and with it the compliance, is exactly the law's.
    """
    damped, added, inertia = torque - L * K * de, L * D + h * h * K, M.copy()
    for i in range(len(M)):
        inertia[i, i] += added[i]
    dde = solve(inertia, damped - load - times(M, ddq_d))
    return damped - added * dde
