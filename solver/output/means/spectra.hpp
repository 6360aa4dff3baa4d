// Spectra and two-point correlations along the periodic directions.
#pragma once

#include "solver/flow/diagnostics/fourier_modes.hpp"
#include "solver/output/files/hdf5_file.hpp"
#include "solver/output/means/batch_means.hpp"
#include "solver/simulation.hpp"

namespace khamsin {

/// Throws if a line is not all in the gas.
void check_spectra(const Case& setup, const Domain& domain);

class Spectra {
 public:
  Spectra(Simulation& simulation, const StatisticsSettings::Spectra& settings);

  /// Collective.
  void add_sample(double weight);
  /// spectra.h5, on one rank.
  void write(const Path& folder) const;
  /// They start afresh if their places have changed.
  void save_or_load(Archive& archive);

 private:
  struct Direction {
    std::string name;
    double period;
    int all_lines;  ///< of a station
    PeriodicLines own;
    BatchMeans means;
  };

  void add_direction(const std::string& name, double period, int all_lines, PeriodicLines lines);
  void write(const Direction& direction, Hdf5File& file) const;

  Simulation& simulation_;
  const StatisticsSettings::Spectra& settings_;
  ProbeSet probes_;
  DeviceBuffer<double> states_;
  std::vector<Direction> directions_;
};

}  // namespace khamsin
