import { mount } from 'svelte';
import App from './App.svelte';
import { keepFocusNearby } from './parts/focus.ts';
import './style.css';

mount(App, { target: document.body });
keepFocusNearby();
