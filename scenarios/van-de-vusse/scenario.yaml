# The van de Vusse reactor of Klatt and Engell: A → B → C and 2A → D, cooled through a jacket.
# The model knows nothing of the side reaction to D, and is unsure of the rate, the activation energy and the jacket.
format: 1
kind: dynamic
name: Van de Vusse reactor
seed: 1
time_unit: h

states:
  CA: {range: [1.0, 3.0], nominal: 2.1402, unit: mol/L}
  CB: {range: [0.7, 1.3], nominal: 1.0903, unit: mol/L}
  T:  {range: [104, 122], nominal: 114.19, unit: degC}
  TK: {range: [100, 122], nominal: 112.91, unit: degC}
inputs:
  F: {range: [5, 100], nominal: 14.19, unit: 1/h}
  Q: {range: [-8500, 0], nominal: -1113.5, unit: kJ/h}

plant:
  constants: {CA0: 5.1, Tin: 104.9}
  let:
    k1: 1.287e12 * exp(-9758.3/(T + 273.15))
    k3: 9.043e9 * exp(-8560/(T + 273.15))
    exchange: 4032*0.215*(TK - T)
  equations:
    CA: F*(CA0 - CA) - k1*CA - k3*CA^2
    CB: -F*CB + k1*CA - k1*CB
    T: F*(Tin - T) - (4.2*k1*CA - 11*k1*CB - 41.85*k3*CA^2)/(0.9342*3.01) + exchange/(0.9342*3.01*10)
    TK: (Q - exchange)/(5*2)

model:
  constants: {CA0: 5.1, Tin: 104.9}
  parameters:
    k:  {range: [8, 25], unit: 1/h}
    E:  {range: [7000, 12000], unit: K}
    UA: {range: [500, 1200], unit: kJ/(h K)}
  let:
    k1: k * exp(-E*(1/(T + 273.15) - 1/387.34))
    exchange: UA*(TK - T)
  equations:
    CA: F*(CA0 - CA) - k1*CA
    CB: -F*CB + k1*CA - k1*CB
    T: F*(Tin - T) - (4.2*k1*CA - 11*k1*CB)/(0.9342*3.01) + exchange/(0.9342*3.01*10)
    TK: (Q - exchange)/(5*2)
  basis: {degree: 2}

data:
  train:
    log: {duration: 20, step: 0.005, hold: 0.1, amplitude: 0.3, noise: {CA: 0.005, CB: 0.002, T: 0.03, TK: 0.03}}

controllers:
  truth:      {type: mpc, model: plant, horizon: 30, limits: &limits {T: [null, 120]}}
  hybrid:     {type: mpc, model: hybrid, horizon: 30, limits: *limits}
  physics:    {type: mpc, model: physics, horizon: 30, limits: *limits}
  hybrid-lqr: {type: lqr, model: hybrid}
  no-control: {type: constant}

simulation:
  duration: 2
  step: 0.005
  events:
    - {at: 0.1, setpoint: {CB: 1.0, T: 112}}
    - {at: 1.0025, constants: {CA0: 4.95}}
