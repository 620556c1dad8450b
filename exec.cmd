@rem npm's scripts begin with exec, so that signals reach Picket and not a shell. Windows has no exec.
@%*
