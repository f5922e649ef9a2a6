// A controller in the manner of wb-toolbox. It drives both knees into their limits, and prints the highest angle.
#include <algorithm>
#include <cstdio>
#include <string>

#include <yarp/dev/IControlLimits.h>
#include <yarp/dev/IControlMode.h>
#include <yarp/dev/IEncoders.h>
#include <yarp/dev/ITorqueControl.h>
#include <yarp/dev/PolyDriver.h>
#include <yarp/os/Network.h>
#include <yarp/os/Property.h>
#include <yarp/os/Time.h>

int main(int, char** argv)
{
    yarp::os::Network network;
    const std::string robot = argv[1];
    yarp::os::Property options;
    options.fromString("(device remotecontrolboardremapper) (localPortPrefix /cpp) (axesNames (r_knee l_knee)) "
                       "(remoteControlBoards (/" + robot + "/left_leg /" + robot + "/right_leg)) "
                       "(REMOTE_CONTROLBOARD_OPTIONS (writeStrict on))");
    yarp::dev::PolyDriver driver(options);
    yarp::dev::IControlLimits* limits;
    yarp::dev::IControlMode* mode;
    yarp::dev::IEncoders* encoders;
    yarp::dev::ITorqueControl* torque;
    if (!(driver.view(limits) && driver.view(mode) && driver.view(encoders) && driver.view(torque))) return 1;

    double low, high, q[2] = {}, highest = -360, push[2] = {10, 10};
    int torques[2] = {VOCAB_CM_TORQUE, VOCAB_CM_TORQUE}, positions[2] = {VOCAB_CM_POSITION, VOCAB_CM_POSITION};
    if (!limits->getLimits(0, &low, &high) || !mode->setControlModes(torques)) return 2;
    for (const double end = yarp::os::Time::now() + 1.5; yarp::os::Time::now() < end; yarp::os::Time::delay(0.01)) {
        if (!encoders->getEncoders(q) || !torque->setRefTorques(push)) return 3;
        highest = std::max({highest, q[0], q[1]});
    }
    if (!mode->setControlModes(positions)) return 4;
    std::printf("\n%g %g %g %g %g\n", low, high, highest, q[0], q[1]);
}
