"""For the commands that run the engine."""

from ganttry.commands.terminal import BadInput


def refuse_unusable_kernels() -> None:
    from solver.kernels.cache import KernelsUnusable, check_environment

    try:
        check_environment()
    except KernelsUnusable as error:
        raise BadInput(error) from None
