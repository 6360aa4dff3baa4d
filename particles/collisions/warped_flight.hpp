// Between a flight in the grids, where neighbours are looked for, and the straight one in real space. Without
// a warp they are the same.
#pragma once

#include "particles/collisions/flight.hpp"
#include "particles/walls/touch.hpp"

namespace khamsin {

struct FlightSpace {
  WarpView<Memory::device> warp;
  double start_time, end_time;  ///< of the step

  KH_INLINE Flight real(Flight flight, double radius) const {
    if (!warp.exists()) return flight;
    const Vec3 start = warp.at(flight.start, start_time).position;
    return {start, warp.at(flight.at(1), end_time).position - start, radius, flight.from, flight.until};
  }
  /// `near` lies near the result, and has its radius.
  KH_INLINE Flight in_grids(const Flight& flight, const Flight& near) const {
    if (!warp.exists()) return flight;
    const Vec3 start = warp.locate(flight.start, start_time, near.start).grid;
    return {start, warp.locate(flight.at(1), end_time, near.at(1)).grid - start, near.radius, flight.from,
            flight.until};
  }
  /// By a change of the real path that is given in the basis where it happens.
  KH_NOINLINE Flight turned_in_warp(Flight flight, Vec3 change, double time) const {
    const Flight straight = real(flight, 0);
    return in_grids(straight.turned(warp.basis_at(straight.at(time)).to_cartesian(change), time), flight);
  }
  KH_INLINE Flight turned(const Flight& flight, Vec3 change, double time) const {
    return warp.exists() ? turned_in_warp(flight, change, time) : flight.turned(change, time);
  }

  /// Takes components in the basis where the flight begins to those where it is at `time`.
  KH_NOINLINE Basis turn_until(Flight flight, double time) const {
    const Flight straight = real(flight, 0);
    return warp.basis_at(straight.at(flight.from)).relative_to(warp.basis_at(straight.at(time)));
  }
  /// Takes components in the basis of a sphere to those in the basis of a meeting, from whose middle it is
  /// `offset` away.
  KH_NOINLINE Basis turn_to_meeting(Flight flight, double time, Vec3 offset) const {
    if (warp.angle_per_y() == 0) return {};
    const Vec3 centre = real(flight, 0).at(time);
    const double sine = offset.y / norm(Vec2{centre.y, centre.z});
    return {std::sqrt(1.0 - sine * sine), sine};
  }

  /// As `first_meeting`, for spheres with these real radii. The offset is in the basis where they meet.
  KH_NOINLINE Meeting meeting_in_warp(Flight a, double radius_a, Flight b, double radius_b,
                                      PeriodicImages images, double horizon) const {
    if (!come_near(a, b, images, horizon)) return {};
    b.start -= images.shift_for(a.at(0.5) - b.at(0.5));
    const Flight first = real(a, radius_a);
    Meeting meeting = first_meeting(first, real(b, radius_b), {}, HUGE_VAL);
    if (meeting.exists())
      meeting.offset =
          warp.basis_at(first.at(meeting.time) - 0.5 * meeting.offset).from_cartesian(meeting.offset);
    return meeting;
  }
};

}  // namespace khamsin
