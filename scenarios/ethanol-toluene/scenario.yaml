# Bubble points from the UNIQUAC constants of Tang (2026), fitted by families that do not include UNIQUAC.
# To fit your own measurements, remove 'plant' and name a file with the columns x, y, T and P under 'train'.
format: 1
kind: vle
name: Ethanol-toluene at 1 atm
seed: 1

components:
  - name: ethanol
    antoine: {A: 8.11220, B: 1592.864, C: 226.184, log: log10, T: C, P: mmHg}
    liquid_volume: 58.7
    r: 2.1055
    q: 1.972
  - name: toluene
    antoine: {A: 6.95087, B: 1342.31, C: 219.187, log: log10, T: C, P: mmHg}
    liquid_volume: 106.8
    r: 3.9228
    q: 2.968

plant: {family: uniquac, A12: -76.1573, A21: 438.005}

data:
  train: {samples: 50, P: 101.325}

models:
  hybrid: {families: [margules, wilson, nrtl]}
