<?xml version="1.0"?>
<!-- A made-up arm of solid cylinders. -->
<robot name="bench_arm">
  <link name="base">
    <inertial>
      <origin xyz="0 0 0.05"/>
      <mass value="5"/>
      <inertia ixx="0.02217" iyy="0.02217" izz="0.036" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0.05"/>
      <geometry><cylinder radius="0.12" length="0.1"/></geometry>
    </visual>
  </link>
  <joint name="turret" type="continuous">
    <parent link="base"/>
    <child link="column"/>
    <origin xyz="0 0 0.1"/>
    <axis xyz="0 0 1"/>
    <limit effort="40" velocity="3"/>
  </joint>
  <link name="column">
    <inertial>
      <origin xyz="0 0 0.1"/>
      <mass value="4"/>
      <inertia ixx="0.02333" iyy="0.02333" izz="0.02" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0.1"/>
      <geometry><cylinder radius="0.1" length="0.2"/></geometry>
    </visual>
  </link>
  <joint name="shoulder" type="revolute">
    <parent link="column"/>
    <child link="upper_arm"/>
    <origin xyz="0 0 0.2"/>
    <axis xyz="0 1 0"/>
    <limit lower="-1.5" upper="1.5" effort="80" velocity="3"/>
  </joint>
  <link name="upper_arm">
    <inertial>
      <origin xyz="0 0 0.175"/>
      <mass value="2"/>
      <inertia ixx="0.02122" iyy="0.02122" izz="0.0016" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0.175"/>
      <geometry><cylinder radius="0.04" length="0.35"/></geometry>
    </visual>
  </link>
  <joint name="elbow" type="revolute">
    <parent link="upper_arm"/>
    <child link="forearm"/>
    <origin xyz="0 0 0.35"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.2" upper="2.2" effort="40" velocity="3"/>
  </joint>
  <link name="forearm">
    <inertial>
      <origin xyz="0 0 0.125"/>
      <mass value="1.2"/>
      <inertia ixx="0.00652" iyy="0.00652" izz="0.00054" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0.125"/>
      <geometry><cylinder radius="0.03" length="0.25"/></geometry>
    </visual>
  </link>
  <joint name="slide" type="prismatic">
    <parent link="forearm"/>
    <child link="tool"/>
    <origin xyz="0 0 0.2"/>
    <axis xyz="0 0 1"/>
    <limit lower="0" upper="0.16" effort="60" velocity="0.5"/>
  </joint>
  <link name="tool">
    <inertial>
      <origin xyz="0 0 0.05"/>
      <mass value="0.8"/>
      <inertia ixx="0.00275" iyy="0.00275" izz="0.00016" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0.05"/>
      <geometry><cylinder radius="0.02" length="0.2"/></geometry>
    </visual>
  </link>
</robot>
