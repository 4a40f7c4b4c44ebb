#include "src/stepper/envelope.h"

/* A hill that the mesh has scattered may gather again to this many times its height. */
static const double slack = 2;

/* Below this a field is lost among the denormal numbers. */
static const double least_value = 1e-290;

afe_envelope afe_envelope_of(afe_gauges field) {
    return (afe_envelope){field.lowest, field.highest, field.absolute};
}

void afe_envelope_follow_host(afe_envelope *envelope, afe_gauges before, afe_gauges after) {
    envelope->lowest += fmin(after.lowest - before.lowest, 0);
    envelope->highest += fmax(after.highest - before.highest, 0);
    envelope->absolute += fmax(after.absolute - before.absolute, 0);
}

void afe_envelope_add_load(afe_envelope *envelope, afe_gain gain, double step, double measure) {
    const double first = step * gain.source.lowest, second = step * gain.source.highest;
    envelope->lowest = fmin(envelope->lowest, gain.inflow.lowest) + fmin(first, second);
    envelope->highest = fmax(envelope->highest, gain.inflow.highest) + fmax(first, second);
    envelope->absolute += fabs(step) * (gain.source.absolute + gain.inflow.absolute / measure);
}

void afe_envelope_add_fading(afe_envelope *envelope, double growth) {
    envelope->lowest = fmin(envelope->lowest, 0) * growth;
    envelope->highest = fmax(envelope->highest, 0) * growth;
    envelope->absolute *= growth;
}

void afe_envelope_tighten(afe_envelope *envelope, afe_gauges field) {
    const double room = slack * (field.highest - field.lowest);
    envelope->lowest = fmax(envelope->lowest, fmin(field.lowest - room, envelope->highest));
    envelope->highest = fmin(envelope->highest, fmax(field.highest + room, envelope->lowest));
    envelope->absolute = fmin(envelope->absolute, slack * field.absolute);
}

double afe_envelope_excess(afe_envelope envelope, afe_kept kept, afe_gauges field,
                           double resolution) {
    if (kept == AFE_KEEPS_ABSOLUTE) {
        return field.absolute / (envelope.absolute + least_value);
    }
    const double size = fmax(fabs(envelope.lowest), fabs(envelope.highest));
    const double width = envelope.highest - envelope.lowest + resolution * size + least_value;
    return (fmax(field.highest, envelope.highest) - fmin(field.lowest, envelope.lowest)) / width;
}
