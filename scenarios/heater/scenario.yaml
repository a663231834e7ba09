# A heated block beside an unheated one. The plant radiates; the model does not, and is unsure of every coefficient.
# It also has a Modbus link: 'chm plant' serves the plant, and 'chm control' drives it.
format: 1
kind: dynamic
name: Heater with a Modbus link
seed: 1

states:
  T1: {range: [20, 80], nominal: 52.2, unit: degC}
  T2: {range: [20, 50], nominal: 31.8, unit: degC}
inputs:
  Q: {range: [0, 100], unit: "%"}

plant:
  constants: {room: 22}
  equations:
    T1: 0.005*Q - (T1 - room)/300 - (T1 - T2)/350 - 2.5e-11*((T1 + 273.15)^4 - (room + 273.15)^4)
    T2: (T1 - T2)/350 - (T2 - room)/300 - 2.5e-11*((T2 + 273.15)^4 - (room + 273.15)^4)

model:
  constants: {room: 22}
  parameters:
    gain:     {range: [0.001, 0.01], unit: K/(s %)}
    tau:      {range: [50, 500], unit: s}
    tau_link: {range: [100, 1000], unit: s}
  equations:
    T1: gain*Q - (T1 - room)/tau - (T1 - T2)/tau_link
    T2: (T1 - T2)/tau_link - (T2 - room)/tau

data:
  train:    {log: {duration: 6000, step: 2, hold: 240, amplitude: 1}}
  validate: {log: {duration: 1500, step: 2, hold: 150, amplitude: 0.8, signal: prbs}}

controllers:
  truth:      {type: mpc, model: plant}
  hybrid:     {type: mpc, model: hybrid}
  pid:        {type: pid, loops: {state: T1, input: Q, kp: 5, ki: 0.04}}
  no-control: {type: constant}

simulation:
  duration: 1200
  step: 2
  noise: {T1: 0.1, T2: 0.1}
  setpoint: {T1: 52}
  events:
    - {at: 100, setpoint: {T1: 62}}
    - {at: 700, constants: {room: 17}}

link:
  type: modbus-tcp
  host: 127.0.0.1
  port: 5020
  registers:
    T1: {address: 0, type: float32}
    T2: {address: 2, type: int16, scale: 0.01}
    Q:  {address: 10, type: float32}
  heartbeat: 20
  fallback: {Q: 0}
