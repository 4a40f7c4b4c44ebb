#include "src/stepper/envelope.h"

/* A hill that the mesh has scattered may gather again to this many times its height. */
static const double slack = 2;

afe_envelope afe_envelope_of(afe_gauges field) {
    return (afe_envelope){field.lowest, field.highest, field.absolute, field.deviation};
}

/* The share of a measure of the field that lies within what is allowed. */
static double sound_share(double allowed, double found) {
    return found > allowed ? allowed / found : 1;
}

/* A host's reaction amplifies a growing mode along with the rest. So of what it adds, only the
 * share counts that was sound before. The mean is sound in full, since no mode adds to it. */
void afe_envelope_follow_host(afe_envelope *envelope, afe_gauges before, afe_gauges after) {
    const double of_range =
        sound_share(envelope->highest - envelope->lowest, before.highest - before.lowest);
    const double shift = after.mean - before.mean;
    const double fall = shift + of_range * (after.lowest - before.lowest - shift);
    const double rise = shift + of_range * (after.highest - before.highest - shift);
    envelope->lowest += fmin(fall, 0);
    envelope->highest += fmax(rise, 0);

    const double of_absolute = sound_share(envelope->absolute, before.absolute);
    const double added = fmax(of_absolute * (after.absolute - before.absolute),
                              fabs(after.mean) - fabs(before.mean));
    envelope->absolute += fmax(added, 0);

    const double of_deviation = sound_share(envelope->deviation, before.deviation);
    envelope->deviation += of_deviation * fmax(after.deviation - before.deviation, 0);
}

void afe_envelope_add_load(afe_envelope *envelope, afe_gain gain, double step, double measure) {
    const double first = step * gain.source.lowest, second = step * gain.source.highest;
    envelope->lowest = fmin(envelope->lowest, gain.inflow.lowest) + fmin(first, second);
    envelope->highest = fmax(envelope->highest, gain.inflow.highest) + fmax(first, second);
    envelope->absolute += fabs(step) * (gain.source.absolute + gain.inflow.absolute / measure);
    envelope->deviation += fabs(step) * gain.source.deviation;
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
        return field.absolute / (envelope.absolute + AFE_LEAST_FIELD);
    }
    const double size = fmax(fabs(envelope.lowest), fabs(envelope.highest));
    const double width = envelope.highest - envelope.lowest + resolution * size + AFE_LEAST_FIELD;
    return (fmax(field.highest, envelope.highest) - fmin(field.lowest, envelope.lowest)) / width;
}
