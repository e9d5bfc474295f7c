# For conda users, with the same exact versions:
#   conda env create --file envs/environment.yaml && conda activate epitempo && epitempo run
name: epitempo
channels: [conda-forge, nodefaults]
dependencies:
  - python >=3.11,<3.14
  - pip
  - pip:
      - --requirement requirements.txt
      - --editable ..
