# For conda, Windows and Binder:  conda env create -f environment.yml
name: ecgbw
channels:
  - conda-forge
dependencies:
  - python=3.11
  - ipywidgets>=7.7.1
  - joblib>=1.4
  - jupyterlab>=4.3
  - matplotlib>=3.9.2
  - numpy>=2.1.3
  - openpyxl>=3.1
  - pandas>=2.2.3
  - pillow>=10.1
  - platformdirs>=4.0
  - psutil>=5.9.5
  - pywavelets>=1.8
  - requests>=2.32.3
  - scipy>=1.14.1
  - tqdm>=4.67
  - urllib3>=2.0.7
  - pip
  - pip:
      - anywidget>=0.9.18
      - edfio>=0.4.10
      - emd-signal>=1.6.4
      - minisom>=2.3.5
      - sleepecg>=0.5.9
      - wfdb>=4.3.1
      - --editable .
