import type { JobRequest, JobResult } from '../../common/api/jobs.ts';
import type { Abilities } from '../../media/abilities.ts';
import type { ChildApi } from '../media-process/api.ts';

/** A job process carries out one job and is then ended. */
export interface JobProcessApi extends ChildApi {
  /** `work` is a folder for its files until they are whole. */
  run(request: JobRequest, work: string): Promise<JobResult>;
  /** Ends the recording of a stream, and keeps it. */
  stop(): Promise<void>;
  abilities(): Promise<Abilities>;
}
