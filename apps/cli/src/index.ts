#!/usr/bin/env node
import { readCodeCache, runBundle } from './launch/bundle.js';

runBundle(readCodeCache());
