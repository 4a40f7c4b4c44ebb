/* How many threads to use when other programs may want the cores. A team whose members have to
 * wait for a core is cut down, and after a pause a larger one gets a trial. These functions read no
 * clock: all times are given to them, in seconds. */
#ifndef AFE_CROWDING_H
#define AFE_CROWDING_H

/* What the teams of one calling thread have met with. It begins as zeros. */
typedef struct {
    int limit;       /* the size to which teams are cut down; 0 if they never were */
    double trial;    /* the time from which twice the limit is tried */
    double pause;    /* how long that trial was put off; 0 once a trial has gone well */
    double lateness; /* the waiting beyond the tolerated share; below 0 it is credit */
} afe_crowding;

/* One task, as a team ran it. */
typedef struct {
    int size;
    double begin, end;
    double waited; /* how long the team was held up by a member without a core */
} afe_team_run;

/* The size of the next team: from 1 to `wanted`. */
int afe_crowding_allows(afe_crowding state, int wanted, double now);

afe_crowding afe_crowding_after(afe_crowding state, afe_team_run run);

#endif
