"""A torque controller that knows nothing of jl-yarp. It pulls the knee towards an angle that is past its limit.

Run it only against the stand-in boards: jl-yarp run --from leg-sim.yaml --set stand_in=guarded
"""

import yarp

ROBOT = "guarded"  # the one line that differs from a program for the robot itself
KNEE, GOAL, STIFFNESS, DAMPING = 3, 30.0, 0.15, 0.01  # the axis; degrees; Nm per degree, and per degree a second

yarp.Network.init()
options = yarp.Property()
options.put("device", "remote_controlboard")
options.put("remote", f"/{ROBOT}/right_leg")
options.put("local", "/example/right_leg")
board = yarp.PolyDriver(options)
if not board.isValid():
    raise SystemExit(f"/{ROBOT}/right_leg does not answer")
encoders, modes, torques = board.viewIEncoders(), board.viewIControlMode(), board.viewITorqueControl()
positions = yarp.DVector(encoders.getAxes())

if not modes.setControlMode(KNEE, yarp.VOCAB_CM_TORQUE):
    raise SystemExit("torque mode was refused")
highest, end = -360.0, yarp.now() + 2
while yarp.now() < end:
    if encoders.getEncoders(positions):
        highest = max(highest, positions[KNEE])
        torques.setRefTorque(KNEE, STIFFNESS * (GOAL - positions[KNEE]) - DAMPING * encoders.getEncoderSpeed(KNEE))
    yarp.delay(0.01)
modes.setControlMode(KNEE, yarp.VOCAB_CM_POSITION)
board.close()
yarp.Network.fini()

print(f"pulled towards {GOAL:g} degrees, the knee came to {highest:.1f}")
