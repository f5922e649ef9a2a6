<?xml version="1.0" encoding="UTF-8"?>
<application>
  <name>jl-yarp-icub</name>
  <description>The paper's leg on a real iCub whose boards and wholeBodyDynamics are running. Not yet run on a real robot.</description>
  <version>1</version>
  <var name="node">localhost</var>
  <dependencies>
    <port>/icub/right_leg/stateExt:o</port>
  </dependencies>
  <module>
    <name>jl-yarp</name>
    <parameters>run --from leg-robot.yaml</parameters>
    <node>${node}</node>
    <dependencies>
      <port timeout="10">/icub/right_leg/stateExt:o</port>
      <port timeout="10">/wholeBodyDynamics/right_leg/cartesianEndEffectorWrench:o</port>
    </dependencies>
  </module>
</application>
