from jl_yarp_module.robot.yarp import name_server as watching
from jl_yarp_module.robot.yarp.ports import in_background
from jl_yarp_module.runtime.locate import load_yarp


def test_a_name_server_that_dies_ends_the_pause_between_two_questions(name_server, monkeypatch):
    monkeypatch.setattr(watching, "_INTERVAL", 3600)
    load_yarp()
    with watching._pause_unless_it_dies("127.0.0.1", name_server.port) as pause:
        pausing = in_background(pause)
        assert load_yarp().Network.checkNetwork(20.0) and not pausing.done()
        name_server.process.kill(), name_server.process.wait()
        name_server.start()
        pausing.result(20)
