import { type DynamicModule, Module } from '@nestjs/common';
import { SERVER_OPTIONS, type ServerContext } from '../common/options.js';
import { CommitStore } from './commit-store.js';
import { Database } from './database.js';
import { Disk } from './disk.js';

/** Gives every module the options and the stores, which are opened before the application and closed after it. */
@Module({})
export class StorageModule {
  static of(context: ServerContext, disk: Disk, database: Database, commits: CommitStore): DynamicModule {
    const providers = [
      { provide: SERVER_OPTIONS, useValue: context },
      { provide: Disk, useValue: disk },
      { provide: Database, useValue: database },
      { provide: CommitStore, useValue: commits },
    ];
    return { module: StorageModule, global: true, providers, exports: providers };
  }
}
