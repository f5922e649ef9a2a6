"""Small robot folders in the layout of robots-configuration. The figures are made up, and chosen to divide evenly."""

from xml.sax.saxutils import escape

XI = 'xmlns:xi="http://www.w3.org/2001/XInclude"'
LEG = ["r_hip_pitch", "r_hip_roll", "r_hip_yaw", "r_knee"]
ANKLE = ["r_ankle_pitch", "r_ankle_roll"]
TORSO = ["torso_yaw", "torso_roll", "torso_pitch"]
IDENTITY = "1 0 0 0  0 1 0 0  0 0 1 0  0 0 0 1"


def params(content):
    return "".join(
        f'<group name="{key}">\n{params(value)}</group>\n'
        if isinstance(value, dict)
        else f'<param name="{key}"> {escape(str(value))} </param>\n'
        for key, value in content.items()
        if value is not None
    )


def elems(content):
    listed = "".join(f"<elem name={name!r}>{value}</elem>" for name, value in content.items())
    return f'<paramlist name="networks">{listed}</paramlist>\n'


def attach(**targets):
    return f'<action phase="startup" level="5" type="attach">{elems(targets)}</action>\n'


def includes(*files):
    return "".join(f'<xi:include href="{file}"/>\n' for file in files)


class Folder:
    """A board's keyword replaces the parameter of that name, wherever it is. None removes it."""

    def __init__(self, path):
        self.path, self.started = path, []
        self.write("yarprobotinterface.ini", "config ./robot.xml\n")
        self.write("general.xml", f"<params>{params({'GENERAL': {'verbose': 'false'}})}</params>")

    def write(self, name, text):
        (self.path / name).parent.mkdir(parents=True, exist_ok=True)
        (self.path / name).write_text(text, encoding="utf-8")

    def edit(self, name, old, new):
        text = (self.path / name).read_text(encoding="utf-8")
        assert old in text
        self.write(name, text.replace(old, new))

    def device(self, file, name, kind, body):
        self.write(file, f'<?xml version="1.0"?>\n<device {XI} name="{name}" type="{kind}">\n{body}</device>\n')
        self.started = list(dict.fromkeys([*self.started, file]))
        self.launch("robot.xml", self.started)

    def launch(self, name, files):
        self.write(
            name, f'<robot {XI} name="iCubBench" portprefix="/icub"><devices>\n{includes(*files)}</devices></robot>'
        )

    def board(self, name, joints, sets=None, **changes):
        def each(**values):
            return {key: changes.get(key, f"{value} " * len(joints)) for key, value in values.items()}

        def once(**values):
            return {key: changes.get(key, value) for key, value in values.items()}

        sets = sets or [str(i) for i in range(len(joints))]
        names, order = " ".join(f'"{joint}"' for joint in joints), " ".join(map(str, range(len(joints))))
        mechanical = {
            "GENERAL": once(Joints=len(joints), AxisName=names, AxisMap=order)
            | each(Gearbox_M2J=-100, fullscalePWM=32000),
            "LIMITS": each(hardwareJntPosMin=-120, hardwareJntPosMax=120),
            "COUPLINGS": once(matrixM2J=IDENTITY),
            "JOINTSET_CFG": {"numberofsets": len(sets)}
            | {f"JOINTSET_{i}": {"listofjoints": s} for i, s in enumerate(sets)},
        }
        units = once(
            controlLaw="torque", outputType="pwm", fbkControlUnits="metric_units", outputControlUnits="machine_units"
        )
        control = {
            "LIMITS": each(jntPosMin=-70, jntPosMax=40, motorNominalCurrents=3000, motorPeakCurrents=4000)
            | each(motorOverloadCurrents=9000, motorPwmLimit=12000),
            "TIMEOUTS": {"torque": changes.get("timeout")},
            "CONTROLS": each(positionControl="POSITION", torqueControl="TORQUE"),
            "POSITION": {"outputType": "pwm", "kp": changes.get("position_kp", "-900 " * len(joints))},
            "TORQUE": units
            | each(kp=-300, ki=-50, kd=0, kff=1, ktau=-200, maxOutput=6000, maxInt=400, filterType=0)
            | each(viscousPos=0, viscousNeg=0, coulombPos=0, coulombNeg=0),
        }
        self.write(f"hardware/mechanicals/{name}-mec.xml", f"<params {XI}>\n{params(mechanical)}</params>")
        body = includes("../../general.xml", f"../mechanicals/{name}-mec.xml") + params(control)
        self.device(f"hardware/motorControl/{name}-mc.xml", name, "embObjMotionControl", body)

    def can_board(self, name, joints, speeds):
        def each(**values):
            return {key: f"{value} " * len(joints) for key, value in values.items()}

        groups = {
            "CAN": each(broadcast_vel_acc=speeds),
            "GENERAL": {"Joints": len(joints), "AxisName": " ".join(joints)} | each(TorqueMax=11),
            "LIMITS": each(jntPosMin=-70, jntPosMax=40, motorOverloadCurrents=5000),
            "TRQ_PIDS": each(kp=20, maxOutput=500),
        }
        self.device(f"hardware/motorControl/{name}-mc.xml", name, "canmotioncontrol", params(groups))
        self.device("hardware/VFT/strain.xml", "strain", "canBusVirtualAnalogSensor", "")

    def part(self, name, boards, period=0.01, fed=True, layout=None):
        """`boards` has the number of axes of each."""
        ranges, first = {}, 0
        for board, count in boards.items():
            ranges[board], first = f"({first} {first + count - 1} 0 {count - 1})", first + count
        attached = attach(**{board: board for board in boards})
        body = (layout or elems(ranges) + params({"joints": first})) + attached
        self.device(f"wrappers/motorControl/{name}-remapper.xml", f"{name}-map", "controlboardremapper", body)
        body = params({"name": f"${{portprefix}}/{name}", "period": period}) + attach(device=f"{name}-map")
        self.device(f"wrappers/motorControl/{name}-wrapper.xml", f"{name}-nws", "controlBoard_nws_yarp", body)
        if fed:
            self.device(f"wrappers/VFT/{name}.xml", f"{name}-vft", "virtualAnalogServer", attached)

    def estimator(self, cutoff):
        ports = {"/wholeBodyDynamics/right_leg/wrench:o": "(r_foot,r_sole,root_link)"}
        body = params({"forceTorqueFilterCutoffInHz": cutoff, "WBD_OUTPUT_EXTERNAL_WRENCH_PORTS": ports})
        self.write("estimators/wholebodydynamics.xml", f'<device name="wbd" type="wholebodydynamics">{body}</device>')


def leg_folder(path, fed=True, **changes):
    """A right leg on two boards. `changes` are to the thigh's."""
    folder = Folder(path / "iCubBench01")
    folder.board("thigh", LEG, **changes)
    folder.board("ankle", ANKLE)
    folder.part("right_leg", {"thigh": 4, "ankle": 2}, fed=fed)
    folder.estimator(2)
    return folder
