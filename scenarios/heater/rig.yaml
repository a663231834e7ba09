# The heater as its engineer knows it: a link and rough physics, but no 'plant'.
# 'chm plant scenario.yaml' stands in for the hardware. docs/tutorial-real-time.md goes from the test to control.
kind: dynamic
name: Heater rig
seed: 1

states:
  T1: {range: [20, 80], unit: degC}
  T2: {range: [15, 50], unit: degC}
inputs:
  Q: {range: [0, 100], nominal: 50, unit: "%"}

link:
  host: 127.0.0.1
  port: 5020
  registers:
    T1: {address: 0, type: float32}
    T2: {address: 2, type: int16, scale: 0.01}
    Q:  {address: 10, type: float32}
  heartbeat: 20
  fallback: {Q: 0}

experiment:
  duration: 3000
  hold: 200
  amplitude: 0.8
  limits: {T1: [10, 78]}

data:
  train: test/trajectories.csv

model:
  parameters:
    gain:     {range: [0.001, 0.01], unit: K/(s %)}
    tau:      {range: [50, 500], unit: s}
    tau_link: {range: [100, 1000], unit: s}
    room:     {range: [10, 30], unit: degC}
  equations:
    T1: gain*Q - (T1 - room)/tau - (T1 - T2)/tau_link
    T2: (T1 - T2)/tau_link - (T2 - room)/tau

controllers:
  mpc: {type: mpc, model: hybrid, limits: {T1: [null, 70]}}
  pid: {type: pid, loops: {state: T1, input: Q}, max_noise_gain: 5}

simulation:
  duration: 1200
  step: 2
  noise: {T1: 0.1, T2: 0.1}
  setpoint: {T1: 50}
  events:
    - {at: 400, setpoint: {T1: 60}}
